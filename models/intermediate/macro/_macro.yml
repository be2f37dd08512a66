models:
  - name: int_macro__problems
    description: What could not be estimated or solved, and what a reader of a model's results should know.
    data_tests:
      - grain: {arguments: {columns: [dataset, subject, message]}}
