with factors as (
    {{ unpack(ref('int_inflation__adjustment'), 'subgroup_factors') }}
),

rates as (
    select
        dataset,
        subgroup_code,
        period,
        subgroups.subgroup_name as name,
        100 * subgroups.weight_share as weight_pct,
        100 * subgroups.contribution / subgroups.weight_share as mom_pct,
        if(factors.seasonal_factor = 1, mom_pct, (100 + mom_pct) / factors.seasonal_factor - 100)
            as mom_sa_pct,
        factors.seasonal_factor
    from {{ ref('int_inflation__subgroup_months') }} as subgroups
    left join factors using (dataset, subgroup_code, period)
)

select
    *,
    weight_pct * mom_pct / 100 as contribution_pp,
    weight_pct * mom_sa_pct / 100 as contribution_sa_pp
from rates
order by dataset, subgroup_code, period
