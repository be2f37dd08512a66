with coefficients as (
    {{ unpack(ref('int_series__adjustments'), 'coefficients') }}
)

select
    dataset,
    series,
    part,
    term,
    coefficient,
    std_error,
    t_statistic
from coefficients
