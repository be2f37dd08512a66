-- Only a product margin may be missed, and only by the gap that is reported for it.
with sums as (
    {% for dimension in ['product', 'industry'] %}
        select
            dataset,
            '{{ dimension }}' as dimension,
            {{ dimension }} as code,
            period,
            sum(value) as total
        from {{ ref('accounts_matrix') }}
        group by all
        {{ 'union all' if not loop.last }}
    {% endfor %}
)

select
    sums.*,
    margins.reconciled,
    gaps.gap
from sums
inner join {{ ref('accounts_reconciled') }} as margins
    on
        sums.dataset = margins.dataset and sums.period = margins.period
        and sums.dimension = margins.dimension and sums.code = margins.code
left join {{ ref('accounts_matrix_gaps') }} as gaps
    on
        sums.dataset = gaps.dataset and sums.period = gaps.period
        and sums.dimension = 'product' and sums.code = gaps.product
-- The second term is the rounding of the year, for a period with next to no output.
qualify
    abs(sums.total - margins.reconciled - coalesce(gaps.gap, 0))
    > 1e-6 * abs(margins.reconciled) + 1e-10 * sum(abs(margins.reconciled) + abs(sums.total))
        over (partition by sums.dataset, sums.dimension, sums.code, year(sums.period))
