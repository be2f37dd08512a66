select
    dataset,
    release,
    release_number,
    dimension,
    code,
    period,
    frequency,
    name,
    method,
    preliminary,
    reconciled,
    is_extrapolated
from {{ source('releases', 'released_accounts_reconciled') }}
