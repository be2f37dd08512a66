models:
  - name: int_macro__results
    description: One row per model, with a list column for each table that estimating and solving it yields.
    data_tests:
      - grain: {arguments: {columns: [dataset]}}
