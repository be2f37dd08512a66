select
    dataset,
    period,
    frequency,
    method,
    sum(preliminary) filter (dimension = 'product') as preliminary_products,
    sum(preliminary) filter (dimension = 'industry') as preliminary_industries,
    sum(reconciled) filter (dimension = 'product') as reconciled_products,
    sum(reconciled) filter (dimension = 'industry') as reconciled_industries,
    is_extrapolated,
    is_balanced
from {{ ref('accounts_reconciled') }}
group by all
