select
    dataset,
    item_code,
    name,
    parent_code
from {{ source('inflation', 'inflation_items') }}
