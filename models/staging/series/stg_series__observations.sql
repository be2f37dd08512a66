select
    dataset,
    series,
    period,
    frequency,
    value
from {{ source('series', 'series_observations') }}
