-- The annual figures come from the input, so that a wrong benchmark cannot pass.
with figures as (
    select
        dataset,
        dimension,
        code,
        year(period) as year,
        frequency,
        value
    from {{ ref('stg_accounts__figures') }}
    {% for dimension in ['product', 'industry'] %}
        union all
        select
            dataset,
            '{{ dimension }}' as dimension,
            {{ dimension }} as code,
            year(period) as year,
            1 as frequency,
            value
        from {{ ref('stg_accounts__cells') }}
    {% endfor %}
),

years as (
    select
        dataset,
        dimension,
        code,
        year,
        fsum(value) filter (frequency = 1) as annual,
        sum(abs(value)) filter (frequency = 1) as gross,
        bool_or(frequency > 1) as has_quarters
    from figures
    group by all
    having annual is not null
),

-- Margins that differ by rounding meet halfway.
benchmarks as (
    select
        *,
        sum(annual) over both_sides / count(distinct dimension) over both_sides
        - sum(annual) over side as rounding,
        annual + coalesce(rounding * abs(annual) / nullif(sum(abs(annual)) over side, 0), 0) as benchmark
    from years
    window both_sides as (partition by dataset, year), side as (partition by dataset, year, dimension)
),

quarters as (
    select
        dataset,
        dimension,
        code,
        year(period) as year,
        sum(reconciled) as total,
        sum(abs(reconciled)) as gross
    from {{ ref('accounts_reconciled') }}
    group by all
)

select
    benchmarks.*,
    quarters.total
from benchmarks
left join quarters
    on
        benchmarks.dataset = quarters.dataset and benchmarks.year = quarters.year
        and benchmarks.dimension = quarters.dimension and benchmarks.code = quarters.code
where
    abs(quarters.total - benchmarks.benchmark) > 1e-9 * greatest(benchmarks.gross, quarters.gross)
    or (
        quarters.total is null and benchmarks.has_quarters and not exists (
            select 1 from {{ ref('int_accounts__problems') }} as problems
            where
                problems.dataset = benchmarks.dataset and problems.severity = 'error'
                and problems.subject in (benchmarks.dimension, benchmarks.dimension || ' ' || benchmarks.code)
        )
    )
