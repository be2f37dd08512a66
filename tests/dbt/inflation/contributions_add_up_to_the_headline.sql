-- The items give the headline by a route of their own, past the subgroups.
with items as (
    select dataset, period, 100 * (sum(weight_share * mom_ratio) - 1) as rate_pct
    from {{ ref('int_inflation__item_months') }}
    group by all
),

subgroups as (
    select dataset, period, sum(contribution_pp) as rate_pct, sum(contribution_sa_pp) as rate_sa_pct
    from {{ ref('inflation_components') }}
    group by all
),

headline as (
    select
        dataset,
        period,
        any_value(mom_pct) filter (measure = 'headline') as rate_pct,
        any_value(mom_pct) filter (measure = 'headline_sa') as rate_sa_pct
    from {{ ref('inflation') }}
    group by all
)

select dataset, period
from items
full join subgroups using (dataset, period)
full join headline using (dataset, period)
where
    coalesce(abs(items.rate_pct - headline.rate_pct) + abs(subgroups.rate_pct - headline.rate_pct), 1) > 1e-8
    or abs(subgroups.rate_sa_pct - headline.rate_sa_pct) > 1e-8
