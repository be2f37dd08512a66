{# A sum of doubles depends on the order of its terms, which threads vary. A sum of decimals does not, so
   the same files give the same figures to the last bit. Terms must be under 1e14. #}
{% macro exact_sum(term, over='') -%}
    cast(sum(cast({{ term }} as decimal(38, 24))) {{ over }} as double)
{%- endmacro %}
