with errors as (
    select
        dataset,
        method,
        horizon,
        count(distinct origin_year) filter (where error_pct is not null)::integer as origins,
        count(error_pct)::integer as forecasts,
        count(*) filter (where forecast is null)::integer as failed_forecasts,
        median(abs(error_pct)) as median_abs_error_pct,
        quantile_cont(abs(error_pct), 0.9) as p90_abs_error_pct,
        median(error_pct) as median_error_pct
    from {{ ref('macro_backtest') }}
    where actual is not null
    group by dataset, method, horizon
),

benchmarks as (
    select
        dataset,
        horizon,
        min(median_abs_error_pct) as naive_error_pct
    from errors
    where method in ('drift', 'last')
    group by dataset, horizon
)

select
    errors.dataset,
    errors.method,
    errors.horizon,
    errors.origins,
    errors.forecasts,
    errors.failed_forecasts,
    errors.median_abs_error_pct,
    errors.p90_abs_error_pct,
    errors.median_error_pct,
    errors.median_abs_error_pct / nullif(benchmarks.naive_error_pct, 0) as ratio_to_naive
from errors
inner join benchmarks on errors.dataset = benchmarks.dataset and errors.horizon = benchmarks.horizon
