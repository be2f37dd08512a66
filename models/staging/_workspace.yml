sources:
  - name: workspace
    schema: raw
    description: What the reader found in the workspace as a whole.
    config:
      meta: {plugin: workspace}
    tables:
      - name: datasets
        description: One row per dataset folder.
      - name: input_problems
        description: What the reader noticed and carried on with.

models:
  - name: stg_workspace__datasets
    description: One row per dataset folder.
    data_tests:
      - grain: {arguments: {columns: [domain, dataset]}}
  - name: stg_workspace__problems
    description: What the reader noticed and carried on with.
    data_tests:
      - grain: {arguments: {columns: [domain, dataset, subject, message]}}
