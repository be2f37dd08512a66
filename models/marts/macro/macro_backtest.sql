with backtest as (
    {{ unpack(ref('int_macro__results'), 'backtest') }}
)

select
    backtest.dataset,
    backtest.method,
    backtest.origin_year,
    backtest.horizon,
    backtest.variable,
    make_date(backtest.origin_year + backtest.horizon, 1, 1) as period,
    1 as frequency,
    variables.label,
    variables.unit,
    backtest.forecast,
    history.value as actual,
    {{ percent_gap('backtest.forecast', 'history.value') }} as error_pct
from backtest
inner join {{ ref('stg_macro__variables') }} as variables
    on backtest.dataset = variables.dataset and backtest.variable = variables.variable
left join {{ ref('stg_macro__data') }} as history
    on
        backtest.dataset = history.dataset
        and backtest.variable = history.variable
        and backtest.origin_year + backtest.horizon = history.year
