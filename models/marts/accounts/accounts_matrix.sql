with cells as (
    {{ unpack(ref('int_accounts__results'), 'matrix') }}
)

select
    cells.dataset,
    cells.product,
    cells.industry,
    cells.period,
    settings.frequency,
    coalesce(products.name, cells.product) as product_name,
    coalesce(industries.name, cells.industry) as industry_name,
    cells.value
from cells
inner join {{ ref('stg_accounts__settings') }} as settings on cells.dataset = settings.dataset
left join {{ ref('stg_accounts__codes') }} as products
    on cells.dataset = products.dataset and products.dimension = 'product' and cells.product = products.code
left join {{ ref('stg_accounts__codes') }} as industries
    on
        cells.dataset = industries.dataset and industries.dimension = 'industry'
        and cells.industry = industries.code
