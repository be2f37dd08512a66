select
    dataset,
    domain,
    title
from {{ ref('stg_workspace__datasets') }}
