select
    dataset,
    measure,
    code
from {{ source('inflation', 'inflation_exclusions') }}
