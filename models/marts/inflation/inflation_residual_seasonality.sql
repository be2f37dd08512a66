with tests as (
    {{ unpack(ref('int_inflation__residual'), 'tests') }}
)

select
    tests.dataset,
    tests.code,
    items.name,
    items.parent_code is null as is_headline,
    tests.* exclude (dataset, code),
    tests.qs_p_after < 0.01 as has_residual_seasonality
from tests
inner join {{ ref('stg_inflation__items') }} as items
    on tests.dataset = items.dataset and tests.code = items.item_code
order by tests.dataset, tests.code
