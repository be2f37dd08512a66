select
    dataset,
    series,
    frequency,
    method,
    transform,
    arima,
    variables,
    calendar_regressors
from {{ source('series', 'series_released_models') }}
