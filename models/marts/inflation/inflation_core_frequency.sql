with counts as (
    select
        dataset,
        measure,
        subgroup_code,
        cast(count(*) as integer) as months,
        100 * count(*) filter (kept_share = 0) / count(*) as dropped_pct,
        100 * count(*) filter (kept_share > 0 and kept_share < 1) / count(*) as partly_kept_pct,
        100 * count(*) filter (kept_share = 1) / count(*) as kept_pct
    from {{ ref('inflation_core_members') }}
    group by all
)

select
    dataset,
    counts.measure,
    subgroup_code,
    methods.name,
    counts.* exclude (dataset, measure, subgroup_code)
from counts
inner join {{ ref('inflation_methods') }} as methods using (dataset, subgroup_code)
order by all
