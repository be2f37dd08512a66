name: macromart
profile: macromart

model-paths: [models, python_models]
test-paths: [tests/dbt]

flags:
  send_anonymous_usage_stats: false

models:
  macromart:
    # Python models sit directly under their domain and take these defaults.
    +materialized: table
    +schema: intermediate
    staging:
      +materialized: view
      +schema: staging
    marts:
      +schema: marts

seeds:
  macromart:
    +schema: reference
