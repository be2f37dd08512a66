{# One of the tables that a Python model holds in a list column (see macromart.tables.per_dataset). #}
{% macro unpack(relation, table) -%}
    select dataset, unnest({{ table }}, max_depth := 2) from {{ relation }}
{%- endmacro %}
