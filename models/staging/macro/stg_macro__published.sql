select
    'russia_published' as dataset,
    variable,
    period as year,
    value
from {{ ref('russia_published_forecasts') }}
