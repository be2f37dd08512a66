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
from {{ source('releases', 'released_macro_paths') }}
