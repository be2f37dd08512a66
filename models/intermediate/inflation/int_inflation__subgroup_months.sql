select
    dataset,
    items.subgroup_code,
    months.period,
    items.subgroup_name,
    {{ exact_sum('months.weight_share') }} as weight_share,
    {{ exact_sum('months.weight_share * (months.mom_ratio - 1)') }} as contribution
from {{ ref('int_inflation__item_months') }} as months
inner join {{ ref('int_inflation__items') }} as items using (dataset, item_code)
where months.weight_share > 0
group by all
