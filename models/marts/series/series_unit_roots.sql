with unit_roots as (
    {{ unpack(ref('int_series__adjustments'), 'unit_roots') }}
)

select
    dataset,
    series,
    test,
    transform,
    deterministic,
    statistic_name,
    lags,
    statistic,
    p_value,
    critical_value
from unit_roots
