{% set span = "strftime(min(period), '%Y-%m'), strftime(max(period), '%Y-%m')" %}

with coverage as (
    select * from {{ ref('int_inflation__coverage') }}
)

{% for model in ['adjustment', 'core', 'replay'] %}
    {{ unpack(ref('int_inflation__' ~ model), 'problems') }}
    union all
{% endfor %}
select
    dataset,
    'weights' as subject,
    'warning' as severity,
    format(
        'There are no weights for {} to {}, so those of {} are carried forward, updated by prices.',
        {{ span }}, year(weights_period)
    ) as message
from coverage
where is_carried_forward
group by dataset, weights_period
union all
select
    dataset,
    'weights' as subject,
    'warning' as severity,
    format('The prices of {} to {} come before the first weights and are not used.', {{ span }}) as message
from coverage
where weights_period is null
group by dataset
union all
select
    dataset,
    'weights' as subject,
    'warning' as severity,
    format(
        'In {} months from {} to {}, up to {} priced items have no weight and are left out.',
        count(*), {{ span }}, max(unweighted_items)
    ) as message
from coverage
where weights_period is not null and unweighted_items > 0
group by dataset
union all
select
    dataset,
    'prices' as subject,
    'warning' as severity,
    format(
        'In {} months from {} to {}, items with up to {:.2f}% of the weight have no price change. '
        || 'The other items are reweighted.',
        count(*), {{ span }}, max(unpriced_weight_pct)
    ) as message
from coverage
where unpriced_weight_pct > 1e-9
group by dataset
union all
select
    dataset,
    measure as subject,
    if(suffix(measure, '_sa'), 'info', 'warning') as severity,
    format(
        'It differs from the official series by more than rounding in {} of {} months, '
        || 'by up to {:.3f} pp in {} (RMSE {:.3f} pp). {}',
        count(*) filter (is_beyond_rounding), count(*), max(abs(gap_pp)),
        strftime(arg_max(period, abs(gap_pp)), '%Y-%m'), sqrt(avg(gap_pp * gap_pp)),
        if(
            suffix(measure, '_sa'),
            'Two adjustments are expected to differ.',
            'Check the weights, the `weights` setting and that no item is missing.'
        )
    ) as message
from {{ ref('inflation_official') }}
group by dataset, measure
having bool_or(is_beyond_rounding)
union all
select
    dataset,
    if(is_headline, 'headline_sa', code) as subject,
    if(is_headline, 'warning', 'info') as severity,
    format('The adjusted rate is still seasonal: QS is {:.1f}, significant at 1%.', qs_after) as message
from {{ ref('inflation_residual_seasonality') }}
where has_residual_seasonality
