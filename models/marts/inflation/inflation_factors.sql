with measures as (
    select
        dataset,
        period,
        any_value(mom_pct) filter (measure = 'headline') as headline_pct,
        any_value(mom_pct) filter (measure = 'headline_sa') as adjusted_pct,
        any_value(mom_pct) filter (measure = 'optimal_trimmed_sa') as core_pct,
        any_value(index_level / (1 + mom_pct / 100)) filter (measure = 'headline') as opening_level
    from {{ ref('inflation') }}
    group by all
),

factors as (
    select
        dataset,
        period,
        headline_pct,
        core_pct as core_pp,
        adjusted_pct - core_pct as temporary_pp,
        headline_pct - adjusted_pct as seasonal_pp,
        -- A month's rate acts on prices that have already risen since December. Scaling by that rise
        -- makes the three factors add to the compounded rate since December.
        opening_level / first_value(opening_level) over year_so_far as scale
    from measures
    where core_pct is not null
    window year_so_far as (partition by dataset, year(period) order by period)
)

select
    * exclude (scale),
    {{ exact_sum('scale * headline_pct', 'over year_so_far') }} as headline_ytd_pct,
    {{ exact_sum('scale * core_pp', 'over year_so_far') }} as core_ytd_pp,
    {{ exact_sum('scale * temporary_pp', 'over year_so_far') }} as temporary_ytd_pp,
    {{ exact_sum('scale * seasonal_pp', 'over year_so_far') }} as seasonal_ytd_pp
from factors
window year_so_far as (partition by dataset, year(period) order by period)
order by dataset, period
