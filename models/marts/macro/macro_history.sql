select
    history.dataset,
    history.variable,
    history.period,
    1 as frequency,
    variables.label,
    variables.unit,
    history.value
from {{ ref('stg_macro__data') }} as history
inner join {{ ref('stg_macro__variables') }} as variables
    on history.dataset = variables.dataset and history.variable = variables.variable
