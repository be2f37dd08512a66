{# How far `value` lies above `base`, in percent of the base's size; null where the base is 0. #}
{% macro percent_gap(value, base) -%}
    100 * ({{ value }} - {{ base }}) / nullif(abs({{ base }}), 0)
{%- endmacro %}
