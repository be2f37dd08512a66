select
    dataset,
    item_code,
    period,
    weight
from {{ source('inflation', 'inflation_weights') }}
