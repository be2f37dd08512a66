-- An item's subgroup is its ancestor at the subgroup depth; a shallower item is its own subgroup.
with recursive tree as (
    select dataset, item_code, name, [item_code] as path
    from {{ ref('stg_inflation__items') }}
    where parent_code is null
    union all
    select child.dataset, child.item_code, child.name, list_append(tree.path, child.item_code) as path
    from {{ ref('stg_inflation__items') }} as child
    inner join tree on child.dataset = tree.dataset and child.parent_code = tree.item_code
),

priced as (
    select
        tree.*,
        tree.path[least(settings.subgroup_depth + 1, len(tree.path))] as subgroup_code
    from tree
    inner join {{ ref('stg_inflation__settings') }} as settings using (dataset)
    semi join {{ ref('stg_inflation__prices') }} using (dataset, item_code)
)

select priced.*, subgroups.name as subgroup_name
from priced
inner join
    tree as subgroups
    on priced.dataset = subgroups.dataset and priced.subgroup_code = subgroups.item_code
