select
    dataset,
    release,
    release_number,
    domain,
    title,
    published_at
from {{ source('releases', 'released_datasets') }}
