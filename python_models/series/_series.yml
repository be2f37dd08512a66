models:
  - name: int_series__adjustments
    description: One row per collection, with every table that adjusting its series yields as a list.
    data_tests:
      - grain: {arguments: {columns: [dataset]}}
