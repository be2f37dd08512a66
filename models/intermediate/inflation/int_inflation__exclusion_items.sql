with exclusions as (
    select dataset, measure, list(code) as codes
    from {{ ref('stg_inflation__exclusions') }}
    group by all
),

marked as (
    select
        dataset,
        exclusions.measure,
        items.item_code,
        items.subgroup_code,
        list_has_any(items.path, exclusions.codes) as is_excluded
    from {{ ref('int_inflation__items') }} as items
    inner join exclusions using (dataset)
)

select
    dataset,
    measure,
    item_code,
    subgroup_code,
    bool_or(is_excluded) over (partition by dataset, measure, subgroup_code) as is_in_cut_subgroup
from marked
qualify not is_excluded
