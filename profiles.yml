macromart:
  target: local
  outputs:
    local:
      type: duckdb
      path: "{{ env_var('MACROMART_WAREHOUSE', env_var('MACROMART_WORKSPACE', 'examples') ~ '/warehouse.duckdb') }}"
      threads: 2
      keep_open: true
      config_options:
        # Lets DuckDB 1.x clients (DBeaver, R, BI drivers) open the file.
        storage_compatibility_version: v1.0.0
      plugins:
        - module: macromart.warehouse.plugin
          alias: workspace
