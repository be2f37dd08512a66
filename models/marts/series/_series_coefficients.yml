models:
  - name: series_coefficients
    description: One row per coefficient of a series' X-13 model.
    config:
      contract: {enforced: true}
    data_tests:
      - grain: {arguments: {columns: [dataset, series, part, term]}}
    columns:
      - {name: dataset, data_type: varchar, description: "{{ doc('dataset') }}"}
      - {name: series, data_type: varchar, description: "{{ doc('series__series') }}"}
      - name: part
        data_type: varchar
        description: "arima, outlier, variable (one of X-13's own) or regressor (a calendar's or the user's)."
      - {name: term, data_type: varchar, description: "The name, such as ma(12), LS 2020-04 or working_days."}
      - {name: coefficient, data_type: double, description: "{{ doc('series__coefficient') }}"}
      - {name: std_error, data_type: double, description: "The coefficient's standard error."}
      - {name: t_statistic, data_type: double, description: "{{ doc('series__t_statistic') }}"}
