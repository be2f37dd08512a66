seeds:
  - name: hegy_quantiles
    description: >
      Quantiles of the HEGY statistics under a seasonal random walk, q050 being the 5% point, by frequency,
      sample length and deterministic terms. simulate_hegy.py writes it, and the p-values come from it.
    data_tests:
      - grain: {arguments: {columns: [frequency, years, deterministic, distribution]}}
