models:
  - name: accounts_reconciled
    description: One row per code and period, by the selected method. Codes that are not covered have no rows.
    config:
      contract: {enforced: true}
    data_tests:
      - grain: {arguments: {columns: [dataset, dimension, code, period]}}
    columns:
      - {name: dataset, data_type: varchar, description: "{{ doc('dataset') }}"}
      - {name: dimension, data_type: varchar, description: "product or industry."}
      - {name: code, data_type: varchar, description: "The code of the product or industry."}
      - {name: period, data_type: date, description: "{{ doc('period') }}"}
      - {name: frequency, data_type: integer, description: "4 for quarters, 12 for months."}
      - {name: name, data_type: varchar, description: "The name in the codes file, or else the code."}
      - name: method
        data_type: varchar
        description: "least_squares, smooth, denton, cholette or chow_lin."
      - name: preliminary
        data_type: double
        description: "The value as given; null where seasonal shares stand in for it."
      - {name: reconciled, data_type: double, description: "The result, in the units of the annual table."}
      - {name: revision, data_type: double, description: "reconciled less preliminary."}
      - name: revision_pct
        data_type: double
        description: "The revision in percent of the preliminary value."
      - name: preliminary_growth_pct
        data_type: double
        description: "The same as growth_pct, for the preliminary values."
      - name: growth_pct
        data_type: double
        description: "Growth on the previous period, not annualized; null unless that was positive."
      - name: is_extrapolated
        data_type: boolean
        description: "Whether the period lies in a year without annual figures."
      - name: is_balanced
        data_type: boolean
        description: "Whether products and industries were brought to one total in this period."

  - name: accounts_candidates
    description: One row per method, code and period, for the selected method and those compared with it.
    config:
      contract: {enforced: true}
    data_tests:
      - grain: {arguments: {columns: [dataset, method, dimension, code, period]}}
    columns:
      - {name: dataset, data_type: varchar, description: "{{ doc('dataset') }}"}
      - name: method
        data_type: varchar
        description: "least_squares, smooth, denton, cholette or chow_lin."
      - {name: dimension, data_type: varchar, description: "product or industry."}
      - {name: code, data_type: varchar, description: "The code of the product or industry."}
      - {name: period, data_type: date, description: "{{ doc('period') }}"}
      - {name: frequency, data_type: integer, description: "4 for quarters, 12 for months."}
      - {name: name, data_type: varchar, description: "The name in the codes file, or else the code."}
      - {name: is_selected, data_type: boolean, description: "Whether settings.yml selects this method."}
      - name: preliminary
        data_type: double
        description: "The value as given; null where seasonal shares stand in for it."
      - {name: reconciled, data_type: double, description: "The result, in the units of the annual table."}
      - {name: revision, data_type: double, description: "reconciled less preliminary."}
      - name: revision_pct
        data_type: double
        description: "The revision in percent of the preliminary value."
      - name: preliminary_growth_pct
        data_type: double
        description: "The same as growth_pct, for the preliminary values."
      - name: growth_pct
        data_type: double
        description: "Growth on the previous period, not annualized; null unless that was positive."
      - name: is_extrapolated
        data_type: boolean
        description: "Whether the period lies in a year without annual figures."
      - name: is_balanced
        data_type: boolean
        description: "Whether products and industries were brought to one total in this period."

  - name: accounts_comparison
    description: One row per method that gave a result, scored over the benchmark years of both dimensions.
    config:
      contract: {enforced: true}
    data_tests:
      - grain: {arguments: {columns: [dataset, method]}}
    columns:
      - {name: dataset, data_type: varchar, description: "{{ doc('dataset') }}"}
      - name: method
        data_type: varchar
        description: "least_squares, smooth, denton, cholette or chow_lin."
      - {name: is_selected, data_type: boolean, description: "Whether settings.yml selects this method."}
      - {name: code_count, data_type: integer, description: "The number of products and industries compared."}
      - name: mean_revision_pct
        data_type: double
        description: "The sum of absolute revisions in percent of the sum of preliminary values."
      - name: growth_change_pp
        data_type: double
        description: "The mean absolute change in period-on-period growth rates."
      - name: year_turn_step_pp
        data_type: double
        description: "growth_change_pp over the first period of each year."
      - name: within_year_change_pp
        data_type: double
        description: "growth_change_pp over the other periods."
      - name: largest_imbalance_pct
        data_type: double
        description: "The largest gap between a period's product and industry totals; null unless both are complete."

  - name: accounts_annual
    description: One row per code and benchmark year.
    config:
      contract: {enforced: true}
    data_tests:
      - grain: {arguments: {columns: [dataset, dimension, code, period]}}
    columns:
      - {name: dataset, data_type: varchar, description: "{{ doc('dataset') }}"}
      - {name: dimension, data_type: varchar, description: "product or industry."}
      - {name: code, data_type: varchar, description: "The code of the product or industry."}
      - {name: period, data_type: date, description: "{{ doc('period') }}"}
      - {name: name, data_type: varchar, description: "The name in the codes file, or else the code."}
      - {name: preliminary, data_type: double, description: "The sum of the year's preliminary values."}
      - name: annual
        data_type: double
        description: "The annual figure as given, or the sum of its cells; null if there is none."
      - name: benchmark
        data_type: double
        description: "What the periods add to: the annual figure after any scaling for rounding."
      - name: revision_pct
        data_type: double
        description: "benchmark less preliminary, in percent of preliminary."
      - name: is_covered
        data_type: boolean
        description: "Whether the code has preliminary values or given shares in this year."

  - name: accounts_totals
    description: One row per period, with the sums of accounts_reconciled over each dimension.
    config:
      contract: {enforced: true}
    data_tests:
      - grain: {arguments: {columns: [dataset, period]}}
    columns:
      - {name: dataset, data_type: varchar, description: "{{ doc('dataset') }}"}
      - {name: period, data_type: date, description: "{{ doc('period') }}"}
      - {name: frequency, data_type: integer, description: "4 for quarters, 12 for months."}
      - name: method
        data_type: varchar
        description: "least_squares, smooth, denton, cholette or chow_lin."
      - name: preliminary_products
        data_type: double
        description: "The sum of preliminary values over products."
      - name: preliminary_industries
        data_type: double
        description: "The sum of preliminary values over industries."
      - name: reconciled_products
        data_type: double
        description: "The sum of reconciled values over products."
      - name: reconciled_industries
        data_type: double
        description: "The sum of reconciled values over industries."
      - name: is_extrapolated
        data_type: boolean
        description: "Whether the period lies in a year without annual figures."
      - name: is_balanced
        data_type: boolean
        description: "Whether products and industries were brought to one total in this period."

  - name: accounts_matrix
    description: One row per non-zero annual cell and period of its year. Empty where only margins are given.
    config:
      contract: {enforced: true}
    data_tests:
      - grain: {arguments: {columns: [dataset, product, industry, period]}}
    columns:
      - {name: dataset, data_type: varchar, description: "{{ doc('dataset') }}"}
      - {name: product, data_type: varchar, description: "The code of the product."}
      - {name: industry, data_type: varchar, description: "The code of the industry."}
      - {name: period, data_type: date, description: "{{ doc('period') }}"}
      - {name: frequency, data_type: integer, description: "4 for quarters, 12 for months."}
      - {name: product_name, data_type: varchar, description: "The product's name, or else its code."}
      - {name: industry_name, data_type: varchar, description: "The industry's name, or else its code."}
      - {name: value, data_type: double, description: "The industry's output of the product."}

  - name: accounts_matrix_gaps
    description: One row per product and period whose reconciled value the matrix could not meet.
    config:
      contract: {enforced: true}
    data_tests:
      - grain: {arguments: {columns: [dataset, product, period]}}
    columns:
      - {name: dataset, data_type: varchar, description: "{{ doc('dataset') }}"}
      - {name: product, data_type: varchar, description: "The code of the product."}
      - {name: period, data_type: date, description: "{{ doc('period') }}"}
      - {name: frequency, data_type: integer, description: "4 for quarters, 12 for months."}
      - {name: product_name, data_type: varchar, description: "The product's name, or else its code."}
      - {name: reconciled, data_type: double, description: "The result, in the units of the annual table."}
      - name: fitted
        data_type: double
        description: "The product's sum over industries in accounts_matrix."
      - {name: gap, data_type: double, description: "fitted less reconciled."}
      - {name: gap_pct, data_type: double, description: "The gap in percent of the reconciled value."}
