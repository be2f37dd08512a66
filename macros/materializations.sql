{#
    dbt builds a model under a temporary name and swaps it in, which costs more than most models do.
    A full build starts without the old tables, so there the project's models are created directly.
    Any other SQL model goes to dbt's own materializations.
#}
{% materialization table, adapter='duckdb', supported_languages=['sql', 'python'] %}
    {% set relation = this.incorporate(type='table') %}
    {% if model.language == 'python' %}
        {# dbt runs Python only from the outermost materialization, so this cannot be handed on. #}
        {% do drop_relation_if_exists(load_cached_relation(this)) %}
        {{ run_hooks(pre_hooks) }}
        {% do adapter.commit_if_has_connection() if pre_hooks %}
        {% call statement('main', language='python') %}
            {{- create_table_as(false, relation, compiled_code, 'python') }}
        {% endcall %}
        {{ run_hooks(post_hooks) }}
        {% do adapter.commit_if_has_connection() if post_hooks %}
    {% elif is_new_plain_model() %}
        {% do create_directly(relation, create_table_as(false, relation, compiled_code)) %}
    {% else %}
        {{ return(dbt.materialization_table_duckdb()) }}
    {% endif %}
    {{ return({'relations': [relation]}) }}
{% endmaterialization %}

{% materialization view, adapter='duckdb' %}
    {% if not is_new_plain_model() %}
        {{ return(dbt.materialization_view_duckdb()) }}
    {% endif %}
    {% set relation = this.incorporate(type='view') %}
    {% do create_directly(relation, create_view_as(relation, compiled_code)) %}
    {{ return({'relations': [relation]}) }}
{% endmaterialization %}

{% macro is_new_plain_model() %}
    {{ return(
        model.package_name == 'macromart'
        and not (pre_hooks or post_hooks or config.get('indexes'))
        and load_cached_relation(this) is none
    ) }}
{% endmacro %}

{# One transaction, with the descriptions as comments where the model asks for them. #}
{% macro create_directly(relation, create_statement) %}
    {% call statement('main') %}
        {{ create_statement }}
        {% if config.persist_relation_docs() %}
            comment on {{ relation.type }} {{ relation }} is '{{ model.description | replace("'", "''") }}';
        {% endif %}
        {% for name, column in model.columns.items() if config.persist_column_docs() %}
            comment on column {{ relation }}."{{ name }}" is '{{ column.description | replace("'", "''") }}';
        {% endfor %}
    {% endcall %}
    {% do adapter.commit() %}
{% endmacro %}
