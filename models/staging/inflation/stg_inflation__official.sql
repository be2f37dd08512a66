select
    dataset,
    measure,
    period,
    value
from {{ source('inflation', 'inflation_official') }}
