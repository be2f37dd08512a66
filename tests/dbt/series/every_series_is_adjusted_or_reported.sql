select
    dataset,
    series
from {{ ref('stg_series__observations') }}
except
select
    dataset,
    series
from {{ ref('series_adjusted') }}
except
select
    dataset,
    subject as series
from {{ ref('int_series__problems') }}
where severity = 'error'
