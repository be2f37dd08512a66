{# These columns of every published vintage of a mart, and of the current one as release 0. #}
{% macro with_current(vintages, current, columns) -%}
    select release_number, {{ columns }} from {{ vintages }}
    union all
    select 0 as release_number, {{ columns }} from {{ current }}
{%- endmacro %}

{# Whether two builds' figures differ by more than the rounding of their arithmetic. #}
{% macro differs(one, other) -%}
    coalesce(
        abs({{ one }} - {{ other }}) > 1e-10 + 1e-9 * abs({{ other }}),
        {{ one }} is distinct from {{ other }}
    )
{%- endmacro %}
