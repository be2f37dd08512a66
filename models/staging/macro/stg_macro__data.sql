select
    dataset,
    variable,
    period,
    year(period) as year,
    value
from {{ source('macro', 'macro_data') }}
