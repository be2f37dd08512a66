select
    dataset,
    item_code,
    period,
    value
from {{ source('inflation', 'inflation_prices') }}
