select
    dataset,
    reference_year,
    kind,
    code,
    choice
from {{ source('inflation', 'inflation_released_choices') }}
