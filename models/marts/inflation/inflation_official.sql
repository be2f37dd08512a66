-- Rounding moves a rate through the official figure and through the items' figures. A rate from levels
-- has two rounded figures behind it.
with official as (
    select * from {{ ref('stg_inflation__official') }}
),

prices as (
    select * from {{ ref('stg_inflation__prices') }} semi join official using (dataset)
),

official_rounding as (
    select dataset, measure, {{ rounding_error() }} as official_error
    from official
    group by all
),

price_rounding as (
    select dataset, {{ rounding_error() }} as price_error
    from prices
    group by all
),

typical_prices as (
    select
        dataset, period, 1 / {{ exact_sum('months.weight_share / nullif(prices.value, 0)') }} as typical_price
    from prices
    inner join {{ ref('int_inflation__item_months') }} as months using (dataset, item_code, period)
    inner join {{ ref('stg_inflation__settings') }} as settings using (dataset)
    where settings.price_form = 'level'
    group by all
),

rates as (
    select
        dataset,
        measure,
        period,
        100 * ({{ mom_ratio('price_form', 'history') }} - 1) as official_mom_pct,
        if(
            price_form = 'level',
            200 * (official_error / value + price_error / typical_price),
            official_error + price_error
        ) as rounding_pp
    from official
    inner join {{ ref('stg_inflation__settings') }} using (dataset)
    inner join official_rounding using (dataset, measure)
    inner join price_rounding using (dataset)
    left join typical_prices using (dataset, period)
    window history as (partition by dataset, measure order by period)
)

select
    dataset,
    measure,
    period,
    rebuilt.mom_pct,
    rates.official_mom_pct,
    rebuilt.mom_pct - rates.official_mom_pct as gap_pp,
    rates.rounding_pp,
    abs(gap_pp) > rates.rounding_pp as is_beyond_rounding
from rates
inner join {{ ref('inflation') }} as rebuilt using (dataset, measure, period)
where rates.official_mom_pct is not null
order by dataset, measure, period
