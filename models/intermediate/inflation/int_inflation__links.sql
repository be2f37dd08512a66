-- Each month uses the latest set of weights, updated by prices since a link month.
with months as (
    select distinct dataset, period from {{ ref('stg_inflation__prices') }}
),

sets as (
    select
        dataset,
        weights.period as weights_period,
        settings.weight_scheme,
        date_trunc('year', weights.period) as january,
        if(settings.weight_scheme = 'fixed_base', date '0001-01-01', weights.period) as valid_from
    from {{ ref('stg_inflation__weights') }} as weights
    inner join {{ ref('stg_inflation__settings') }} as settings using (dataset)
    group by all
)

select
    months.dataset,
    months.period,
    sets.weights_period,
    sets.weight_scheme != 'fixed_base' and year(months.period) > year(sets.january) as is_carried_forward,
    cast(case sets.weight_scheme
        when 'fixed_base' then sets.weights_period
        when 'december' then sets.january - interval 1 month
        when 'december_january' then least(sets.january, months.period - interval 1 month)
        when 'as_given' then if(is_carried_forward, sets.january + interval 11 month, null)
    end as date) as link_period
from months
asof inner join sets on months.dataset = sets.dataset and months.period >= sets.valid_from
