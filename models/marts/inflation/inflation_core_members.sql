with shares as (
    {{ unpack(ref('int_inflation__core'), 'kept_shares') }}
),

weighted_shares as (
    select shares.*, components.weight_pct, components.mom_pct, components.mom_sa_pct
    from shares
    inner join {{ ref('inflation_components') }} as components using (dataset, subgroup_code, period)
),

core as (
    unpivot weighted_shares
    on columns(* exclude (dataset, subgroup_code, period, weight_pct, mom_pct, mom_sa_pct))
    into name measure value kept_share
),

exclusions as (
    select members.* replace (members.measure || kinds.ending as measure)
    from {{ ref('int_inflation__exclusion_members') }} as members
    cross join (values (''), ('_sa')) as kinds (ending)
),

measures as not materialized (
    select * from core
    union all by name
    select * from exclusions
),

members as not materialized (
    select
        dataset,
        measure,
        subgroup_code,
        period,
        kept_share,
        kept_share * weight_pct as kept_weight,
        if(suffix(measure, '_sa'), mom_sa_pct, mom_pct) as rate_pct
    from measures
    where rate_pct is not null
),

totals as (
    select dataset, measure, period, {{ exact_sum('kept_weight') }} as kept_weight
    from members
    group by all
)

select
    dataset,
    measure,
    members.subgroup_code,
    period,
    members.kept_share,
    members.kept_weight / totals.kept_weight * members.rate_pct as contribution_pp
from members
inner join totals using (dataset, measure, period)
