select
    dataset,
    dimension,
    code,
    name
from {{ source('accounts', 'accounts_codes') }}
