with influence as (
    {{ unpack(ref('int_macro__results'), 'influence') }}
)

select
    influence.dataset,
    influence.variable,
    influence.term,
    influence.driver,
    influence.lag,
    variables.label,
    drivers.label as driver_label,
    influence.is_direct,
    influence.direct_elasticity,
    influence.direct_multiplier,
    influence.total_elasticity,
    influence.total_multiplier,
    influence.long_run_elasticity,
    influence.long_run_multiplier,
    influence.is_reliable
from influence
inner join {{ ref('stg_macro__variables') }} as variables
    on influence.dataset = variables.dataset and influence.variable = variables.variable
inner join {{ ref('stg_macro__variables') }} as drivers
    on influence.dataset = drivers.dataset and influence.driver = drivers.variable
