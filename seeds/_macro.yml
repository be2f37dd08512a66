seeds:
  - name: russia_published_forecasts
    description: >
      The forecasts of Galin and Sumarokova (2014), tables 1 and 2, model-transcribed from a scan.
      The example russia_published is run against them.
    config:
      column_types: {variable: varchar, period: integer, value: double}
    columns:
      - {name: variable, description: "The variable, as the example names it."}
      - {name: period, description: "The year."}
      - {name: value, description: "The published forecast."}
