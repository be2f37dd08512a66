select dataset, period, sum(weight_pct) as weight_pct
from {{ ref('inflation_components') }}
group by all
having abs(sum(weight_pct) - 100) > 1e-9
