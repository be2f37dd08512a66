{# The DuckDB table macros that analysts call, stored beside `components` (inflation_components).

   DuckDB looks up the names in a macro from the caller's database. So no macro calls another, and the table
   is the argument `source`, which one who attaches the warehouse under another name can set. #}
{% macro create_analyst_macros(components) %}
    {%- set options = "adjusted := true, source := '" ~ components.schema ~ "." ~ components.identifier ~ "'" %}
    {%- set macros = [
        (
            'trimmed_subgroups', 'basket, lower_pct, upper_pct', trimmed_subgroups(),
            'One row per month and subgroup, from the lowest rate up, with the share of it that the cuts keep.'
        ),
        (
            'trimmed_mean', 'basket, lower_pct, upper_pct', monthly_measure(trimmed_subgroups()),
            'Inflation without lower_pct of the weight at the lowest rates and upper_pct at the highest.'
        ),
        (
            'weighted_percentile', 'basket, percentile_pct', monthly_measure(percentile_subgroup()),
            'The rate of the subgroup at which the cumulative weight reaches percentile_pct. 50 is the median.'
        ),
        (
            'inflation_excluding', 'basket, subgroups', monthly_measure(remaining_subgroups()),
            'Inflation without a list of subgroups, given by code or by name.'
        ),
    ] %}
    {%- for name, parameters, body, description in macros %}
        create or replace macro {{ components.schema }}.{{ name }}({{ parameters }}, {{ options }}) as table
        {{ body }};
        comment on macro table {{ components.schema }}.{{ name }} is '{{ description }}';
    {%- endfor %}
{% endmacro %}
