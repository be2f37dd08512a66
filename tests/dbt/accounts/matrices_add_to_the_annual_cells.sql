with years as (
    select
        dataset,
        product,
        industry,
        date_trunc('year', period)::date as period,
        sum(value) as total,
        sum(abs(value)) as gross
    from {{ ref('accounts_matrix') }}
    group by all
),

cells as (
    select annual.*
    from {{ ref('stg_accounts__cells') }} as annual
    where exists (
        select 1 from {{ ref('accounts_matrix') }} as fitted
        where fitted.dataset = annual.dataset and fitted.period = annual.period
    )
)

select
    coalesce(cells.dataset, years.dataset) as dataset,
    coalesce(cells.product, years.product) as product,
    coalesce(cells.industry, years.industry) as industry,
    coalesce(cells.period, years.period) as period,
    cells.value,
    years.total
from years
full join cells
    on
        years.dataset = cells.dataset and years.period = cells.period
        and years.product = cells.product and years.industry = cells.industry
where abs(coalesce(years.total, 0) - coalesce(cells.value, 0)) > 1e-9 * coalesce(years.gross, 0)
