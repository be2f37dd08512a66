-- A release's choices lapse when another December arrives.
select dataset, choices.kind, choices.code, choices.choice
from {{ ref('stg_inflation__released_choices') }} as choices
semi join {{ ref('inflation_baskets') }} using (dataset, reference_year)
