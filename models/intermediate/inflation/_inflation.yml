models:
  - name: int_inflation__items
    description: "One row per priced item, with its path from the root and its subgroup."
    data_tests:
      - grain: {arguments: {columns: [dataset, item_code]}}
  - name: int_inflation__exclusion_items
    description: One row per exclusion measure and item that stays in it.
    data_tests:
      - grain: {arguments: {columns: [dataset, measure, item_code]}}
  - name: int_inflation__links
    description: "One row per month, with the set of weights in force and its link month."
    data_tests:
      - grain: {arguments: {columns: [dataset, period]}}
  - name: int_inflation__price_relatives
    description: "One row per item and priced month, with its monthly change and chained level."
    data_tests:
      - grain: {arguments: {columns: [dataset, item_code, period]}}
  - name: int_inflation__item_months
    description: "One row per item and month with a price change, with its share of that month's weight."
    data_tests:
      - grain: {arguments: {columns: [dataset, item_code, period]}}
  - name: int_inflation__subgroup_months
    description: "One row per subgroup and month, with its weight and unadjusted contribution."
    data_tests:
      - grain: {arguments: {columns: [dataset, subgroup_code, period]}}
  - name: int_inflation__kept_choices
    description: One row per released choice that still holds.
    data_tests:
      - grain: {arguments: {columns: [dataset, kind, code]}}
  - name: int_inflation__exclusion_members
    description: "One row per exclusion measure, subgroup and month, with the rate of what stays."
    data_tests:
      - grain: {arguments: {columns: [dataset, measure, subgroup_code, period]}}
  - name: int_inflation__coverage
    description: "One row per month, with the weight that has no price and the items that have no weight."
    data_tests:
      - grain: {arguments: {columns: [dataset, period]}}
  - name: int_inflation__item_problems
    description: One row per item with gaps or an implausible jump in its prices.
    data_tests:
      - grain: {arguments: {columns: [dataset, subject, message]}}
  - name: int_inflation__coverage_problems
    description: One row per way in which a basket's prices and weights fail to cover each other.
    data_tests:
      - grain: {arguments: {columns: [dataset, subject, message]}}
  - name: int_inflation__problems
    description: One row per problem of a basket.
    data_tests:
      - grain: {arguments: {columns: [dataset, subject, message]}}
