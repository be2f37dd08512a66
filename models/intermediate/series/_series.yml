models:
  - name: int_series__problems
    description: One row per thing that went wrong with a series or that a reader should know.
    data_tests:
      - grain: {arguments: {columns: [dataset, subject, message]}}
