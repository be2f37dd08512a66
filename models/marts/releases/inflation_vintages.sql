select
    dataset,
    release,
    release_number,
    measure,
    period,
    mom_pct,
    annualized_pct,
    three_month_annualized_pct,
    yoy_pct,
    index_level
from {{ ref('stg_releases__inflation') }}
