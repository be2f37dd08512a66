with scores as (
    {{ unpack(ref('int_accounts__results'), 'comparison') }}
)

select
    dataset,
    method,
    is_selected,
    code_count,
    mean_revision_pct,
    growth_change_pp,
    year_turn_step_pp,
    within_year_change_pp,
    largest_imbalance_pct
from scores
where code_count > 0
