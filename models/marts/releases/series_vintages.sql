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
from {{ ref('stg_releases__series') }}
