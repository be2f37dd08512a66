{# A basket's `value` column as the price over that of the month before. Null after a gap in levels. #}
{% macro mom_ratio(form, window) -%}
    case {{ form }}
        when 'mom_index' then value / 100
        when 'mom_pct' then 1 + value / 100
        else case
            when lag(period) over {{ window }} = period - interval 1 month then value / lag(value) over {{ window }}
        end
    end
{%- endmacro %}

{# Half a unit in the last decimal place that a group of published values uses. #}
{% macro rounding_error() -%}
    case
        {%- for places in range(6) %}
        when bool_and(abs(value - round(value, {{ places }})) < 1e-9) then 0.5e-{{ places }}
        {%- endfor %}
        else 0.5e-6
    end::double
{%- endmacro %}

{# The growth over the last `months` months from `log_ratio`; null unless all of them are there. #}
{% macro compounded(months, window) -%}
    {%- set frame = 'over (' ~ window ~ ' range interval ' ~ (months - 1) ~ ' month preceding)' -%}
    case when count(*) {{ frame }} = {{ months }} then exp({{ exact_sum('log_ratio', frame) }}) end
{%- endmacro %}
