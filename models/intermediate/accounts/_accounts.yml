models:
  - name: int_accounts__problems
    description: What the selected method could not do, and what a reader should know about the input.
    data_tests:
      - grain: {arguments: {columns: [dataset, subject, message]}}
