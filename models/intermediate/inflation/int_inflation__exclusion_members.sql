-- A subgroup's factor does not fit a part of it, so that part is adjusted item by item.
with item_factors as (
    {{ unpack(ref('int_inflation__adjustment'), 'item_factors') }}
),

components as (
    select * from {{ ref('inflation_components') }}
),

kept_items as (
    select
        dataset,
        kept.measure,
        subgroup_code,
        period,
        components.weight_pct,
        months.weight_share,
        months.mom_ratio,
        months.mom_ratio / item_factors.seasonal_factor as own_sa_ratio
    from {{ ref('int_inflation__item_months') }} as months
    inner join {{ ref('int_inflation__exclusion_items') }} as kept using (dataset, item_code)
    inner join components using (dataset, subgroup_code, period)
    left join item_factors using (dataset, item_code, period)
    where months.weight_share > 0
),

-- A subgroup that loses no weight in a month has no rates of its own here, and keeps the subgroup's.
kept as (
    select
        dataset,
        measure,
        subgroup_code,
        period,
        {{ exact_sum('weight_share') }} as kept_weight,
        100 * kept_weight / any_value(weight_pct) as kept_share,
        if(kept_share < 1, 100 * {{ exact_sum('weight_share * (mom_ratio - 1)') }} / kept_weight, null)
            as mom_pct,
        if(kept_share < 1, 100 * {{ exact_sum('weight_share * (own_sa_ratio - 1)') }} / kept_weight, null)
            as mom_sa_pct
    from kept_items
    group by dataset, measure, subgroup_code, period
),

measure_months as (
    select distinct dataset, measure, period from kept
)

select
    dataset,
    measure,
    subgroup_code,
    period,
    components.weight_pct,
    coalesce(kept.kept_share, 0) as kept_share,
    coalesce(kept.mom_pct, components.mom_pct) as mom_pct,
    coalesce(kept.mom_sa_pct, components.mom_sa_pct) as mom_sa_pct
from components
inner join measure_months using (dataset, period)
left join kept using (dataset, measure, subgroup_code, period)
