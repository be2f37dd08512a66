select
    dataset,
    domain,
    subject,
    severity,
    message
from {{ source('workspace', 'input_problems') }}
