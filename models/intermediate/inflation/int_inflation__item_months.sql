-- Quantities are fixed at the link month, so an item's weight grows with its price since then.
with relatives as (
    select * from {{ ref('int_inflation__price_relatives') }}
),

links as (
    select * from {{ ref('int_inflation__links') }}
),

weights as (
    select
        dataset,
        item_code,
        period as weights_period,
        weight / max(weight) over (partition by dataset, period) as weight
    from {{ ref('stg_inflation__weights') }}
    where weight > 0
),

set_links as (
    select distinct dataset, weights_period, link_period from links
),

linked_weights as (
    select dataset, weights.item_code, weights_period, set_links.link_period, weights.weight
    from weights
    inner join set_links using (dataset, weights_period)
),

-- An item with no price in the link month is linked to its first price after it.
link_prices as (
    select
        weights.*,
        relatives.price_level
        / if(relatives.period = weights.link_period, 1, coalesce(relatives.mom_ratio, 1)) as link_level
    from linked_weights as weights
    asof left join relatives
        on
            weights.dataset = relatives.dataset
            and weights.item_code = relatives.item_code
            and weights.link_period <= relatives.period
),

-- A month without weight stays, at zero, because its price still tells of the item's seasonality.
updated as (
    select
        relatives.dataset,
        relatives.item_code,
        relatives.period,
        relatives.mom_ratio,
        coalesce(weights.weight, 0)
        * coalesce(relatives.price_level / relatives.mom_ratio / weights.link_level, 1) as weight
    from relatives
    semi join linked_weights using (dataset, item_code)
    inner join links using (dataset, period)
    left join link_prices as weights
        on
            relatives.dataset = weights.dataset
            and relatives.item_code = weights.item_code
            and links.weights_period = weights.weights_period
            and links.link_period is not distinct from weights.link_period
    where relatives.mom_ratio is not null
),

totals as (
    select dataset, period, {{ exact_sum('weight') }} as weight from updated
    group by all
)

select
    dataset,
    updated.item_code,
    period,
    updated.mom_ratio,
    updated.weight / totals.weight as weight_share
from updated
inner join totals using (dataset, period)
where totals.weight > 0
