select
    dataset,
    series,
    outlier_type,
    period,
    source
from {{ source('series', 'series_released_outliers') }}
