select * exclude (is_selected)
from {{ ref('series_candidates') }}
where is_selected
