sources:
  - name: accounts
    schema: raw
    description: The files under accounts/.
    config:
      meta: {plugin: workspace}
    tables:
      - {name: accounts_settings, description: "settings.yml, with defaults filled in."}
      - {name: accounts_figures, description: "The preliminary file, and the annual file where it holds margins."}
      - {name: accounts_cells, description: "The annual file, where it holds the matrix."}
      - {name: accounts_codes, description: The codes file.}

models:
  - name: stg_accounts__settings
    description: One row per dataset, with its method, the frequency of its preliminary figures and all settings as JSON.
    data_tests:
      - grain: {arguments: {columns: [dataset]}}
  - name: stg_accounts__figures
    description: Output by code and period. Rows of frequency 1 are annual margins; the others are preliminary.
    data_tests:
      - grain: {arguments: {columns: [dataset, dimension, code, period, frequency]}}
  - name: stg_accounts__cells
    description: Annual output by product and industry.
    data_tests:
      - grain: {arguments: {columns: [dataset, product, industry, period]}}
  - name: stg_accounts__codes
    description: The name of each product and industry that has one.
    data_tests:
      - grain: {arguments: {columns: [dataset, dimension, code]}}
