with mixed as (
    select
        *,
        1e-9 * abs(mean_path) as tolerance
    from {{ ref('macro_paths') }}
    where system_weight is not null
)

select
    dataset,
    run,
    variable,
    period
from mixed
where
    abs(value - system_weight * system_value - (1 - system_weight) * mean_path) > tolerance
    or value < corridor_lower - tolerance
    or value > corridor_upper + tolerance
