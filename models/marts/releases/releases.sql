select
    dataset,
    release,
    release_number,
    domain,
    title,
    published_at,
    release_number = max(release_number) over () as is_latest
from {{ ref('stg_releases__datasets') }}
