with totals as (
    select
        dataset,
        period,
        coalesce(sum(reconciled) filter (dimension = 'product'), 0) as products,
        coalesce(sum(reconciled) filter (dimension = 'industry'), 0) as industries,
        sum(abs(reconciled)) / 2 as gross
    from {{ ref('accounts_reconciled') }}
    where is_balanced
    group by all
)

select *
from totals
-- The second term is the rounding of the year, for a period with next to no output.
qualify
    abs(products - industries) > 1e-9 * gross + 1e-12 * sum(gross) over (partition by dataset, year(period))
