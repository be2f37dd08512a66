models:
  - name: series_unit_roots
    description: One row per series and unit-root statistic.
    config:
      contract: {enforced: true}
    data_tests:
      - grain: {arguments: {columns: [dataset, series, test, transform, deterministic, statistic_name]}}
    columns:
      - {name: dataset, data_type: varchar, description: "{{ doc('dataset') }}"}
      - {name: series, data_type: varchar, description: "{{ doc('series__series') }}"}
      - {name: test, data_type: varchar, description: "hegy or dfgls."}
      - name: transform
        data_type: varchar
        description: "log_level (level if not all positive), or the seasonal_difference of that."
      - name: deterministic
        data_type: varchar
        description: "c, ct, cs or cts: a constant, with t a trend and s seasonal dummies."
      - name: statistic_name
        data_type: varchar
        description: "HEGY: t1, t2, a pair such as f34, or f_seasonal. DF-GLS: t."
      - {name: lags, data_type: integer, description: "Lags of the dependent variable."}
      - {name: statistic, data_type: double, description: "The test statistic."}
      - name: p_value
        data_type: double
        description: "Under a unit root. For HEGY it is cut off at 0.001 and 0.999."
      - {name: critical_value, data_type: double, description: "At 5%. A t rejects below it and an F above."}
