select
    dataset,
    equation,
    term,
    coefficient,
    position
from {{ source('macro', 'macro_coefficients') }}
