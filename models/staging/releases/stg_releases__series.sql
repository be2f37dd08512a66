select
    dataset,
    release,
    release_number,
    series,
    period,
    frequency,
    method,
    original,
    adjusted,
    trend,
    growth_pct
from {{ source('releases', 'released_series_adjusted') }}
