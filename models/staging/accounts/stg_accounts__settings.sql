select
    dataset,
    method,
    frequency,
    settings
from {{ source('accounts', 'accounts_settings') }}
