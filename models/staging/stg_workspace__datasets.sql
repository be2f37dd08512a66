select
    dataset,
    domain,
    title
from {{ source('workspace', 'datasets') }}
