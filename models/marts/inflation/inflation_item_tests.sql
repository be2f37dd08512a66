with tests as (
    {{ unpack(ref('int_inflation__adjustment'), 'item_tests') }}
)

select
    dataset,
    item_code,
    items.name,
    items.subgroup_code,
    tests.* exclude (dataset, item_code)
from tests
inner join {{ ref('int_inflation__items') }} as items using (dataset, item_code)
order by dataset, item_code
