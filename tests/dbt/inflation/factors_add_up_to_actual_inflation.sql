with actual as (
    select
        dataset,
        period,
        mom_pct,
        100
        * (product(1 + mom_pct / 100) over (partition by dataset, year(period) order by period) - 1)
            as ytd_pct
    from {{ ref('inflation') }}
    where measure = 'headline'
)

select dataset, period
from {{ ref('inflation_factors') }} as factors
inner join actual using (dataset, period)
where
    abs(factors.core_pp + factors.temporary_pp + factors.seasonal_pp - actual.mom_pct) > 1e-8
    or abs(factors.core_ytd_pp + factors.temporary_ytd_pp + factors.seasonal_ytd_pp - actual.ytd_pct)
    > 1e-10 * (100 + abs(actual.ytd_pct))
