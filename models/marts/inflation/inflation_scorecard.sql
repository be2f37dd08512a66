-- All measures are judged on the same months: those with a trend and a following year.
with judged as (
    select
        *,
        mom_pct - lag(mom_pct) over (partition by dataset, measure order by period) as change_pp
    from {{ ref('inflation_real_time') }}
    where trend_pct is not null and next_year_headline_pct is not null
),

scores as (
    select
        dataset,
        measure,
        min(period) as first_period,
        max(period) as last_period,
        sqrt({{ exact_mean('pow(mom_pct - trend_pct, 2)') }}) as trend_rmse_pp,
        sqrt({{ exact_mean('pow(yoy_pct - next_year_headline_pct, 2)') }}) as forecast_rmse_pp,
        sqrt({{ exact_mean('pow(three_month_annualized_pct - next_year_headline_pct, 2)') }})
            as three_month_forecast_rmse_pp,
        {{ exact_mean('mom_pct - trend_pct') }} as bias_pp,
        sqrt({{ exact_mean('pow(change_pp, 2)') }}) as volatility_pp,
        {{ exact_mean('abs(latest_mom_pct - mom_pct)') }} as mean_revision_pp
    from judged
    group by all
)

select
    *,
    cast(rank() over (partition by dataset order by trend_rmse_pp) as integer) as trend_rank
from scores
order by dataset, trend_rank, measure
