with paths as (
    select * from {{ ref('macro_paths') }}
)

select
    scenarios.dataset,
    scenarios.run as scenario,
    scenarios.variable,
    scenarios.period,
    scenarios.frequency,
    scenarios.label,
    scenarios.unit,
    scenarios.value,
    baselines.value as baseline,
    scenarios.value - baselines.value as difference,
    {{ percent_gap('scenarios.value', 'baselines.value') }} as difference_pct,
    {{ percent_gap('scenarios.system_value', 'baselines.system_value') }} as system_difference_pct
from paths as scenarios
inner join paths as baselines
    on
        scenarios.dataset = baselines.dataset
        and scenarios.variable = baselines.variable
        and scenarios.period = baselines.period
where
    baselines.run = 'forecast'
    and scenarios.run not in ('static', 'dynamic', 'check', 'forecast', 'combined')
