{# The margin keeps a rate that is zero but for floating-point rounding from counting as a rise. #}
{% set shares = {
    'rising_pct': 'mom_pct > 1e-10',
    'rising_sa_pct': 'mom_sa_pct > 1e-10',
    'above_target_pct': 'mom_pct > target_mom_pct',
    'above_target_sa_pct': 'mom_sa_pct > target_mom_pct',
} %}

with targets as (
    select dataset, 100 * (pow(1 + (target_low_pct + target_high_pct) / 200, 1 / 12) - 1) as target_mom_pct
    from {{ ref('inflation_baskets') }}
)

select
    dataset,
    period,
{% for name, condition in shares.items() %}
    {{ exact_sum('weight_pct * cast(' ~ condition ~ ' as integer)') }} as {{ name }}{{ ',' if not loop.last }}

{% endfor %}
from {{ ref('inflation_components') }}
inner join targets using (dataset)
group by dataset, period
order by dataset, period
