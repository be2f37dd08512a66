select
    dataset,
    dimension,
    code,
    period,
    frequency,
    value
from {{ source('accounts', 'accounts_figures') }}
