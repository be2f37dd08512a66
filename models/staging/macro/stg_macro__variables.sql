select
    dataset,
    variable,
    coalesce(label, variable) as label,
    unit,
    form,
    role,
    position
from {{ source('macro', 'macro_variables') }}
