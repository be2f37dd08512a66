select
    dataset,
    settings
from {{ source('series', 'series_settings') }}
