models:
  - name: int_releases__figures
    description: >-
      The figure that revisions track in each domain, beside its unadjusted twin. One row per vintage,
      subject and period; release 0 is the current build.
    data_tests:
      - grain: {arguments: {columns: [dataset, domain, release_number, subject, period]}}
