seeds:
  - name: kazakhstan_subgroups
    description: >
      One row per subgroup of Kazakhstan's CPI, with its 2019 weight and the adjustment method chosen in the
      National Bank of Kazakhstan's 2019 working paper. The English names are model-translated.
    data_tests:
      - grain: {arguments: {columns: [subgroup_code]}}
