select
    dataset,
    release,
    release_number,
    run,
    variable,
    period,
    frequency,
    value,
    actual
from {{ ref('stg_releases__macro') }}
