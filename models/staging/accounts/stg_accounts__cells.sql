select
    dataset,
    product,
    industry,
    period,
    value
from {{ source('accounts', 'accounts_cells') }}
