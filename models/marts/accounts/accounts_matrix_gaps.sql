with gaps as (
    {{ unpack(ref('int_accounts__results'), 'matrix_gaps') }}
)

select
    gaps.dataset,
    gaps.product,
    gaps.period,
    settings.frequency,
    coalesce(codes.name, gaps.product) as product_name,
    gaps.reconciled,
    gaps.fitted,
    gaps.fitted - gaps.reconciled as gap,
    {{ percent_gap('gaps.fitted', 'gaps.reconciled') }} as gap_pct
from gaps
inner join {{ ref('stg_accounts__settings') }} as settings on gaps.dataset = settings.dataset
left join {{ ref('stg_accounts__codes') }} as codes
    on gaps.dataset = codes.dataset and codes.dimension = 'product' and gaps.product = codes.code
