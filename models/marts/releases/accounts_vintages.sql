select
    dataset,
    release,
    release_number,
    dimension,
    code,
    period,
    frequency,
    name,
    method,
    preliminary,
    reconciled,
    is_extrapolated
from {{ ref('stg_releases__accounts') }}
