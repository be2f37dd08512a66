models:
  - name: series_diagnostics
    description: One row per series and candidate method, with its model and tests.
    config:
      contract: {enforced: true}
    data_tests:
      - grain: {arguments: {columns: [dataset, series, method]}}
    columns:
      - {name: dataset, data_type: varchar, description: "{{ doc('dataset') }}"}
      - {name: series, data_type: varchar, description: "{{ doc('series__series') }}"}
      - {name: method, data_type: varchar, description: "{{ doc('series__method') }}"}
      - {name: frequency, data_type: integer, description: "{{ doc('series__frequency') }}"}
      - {name: is_selected, data_type: boolean, description: "{{ doc('series__is_selected') }}"}
      - {name: transform, data_type: varchar, description: "{{ doc('series__transform') }}"}
      - {name: arima, data_type: varchar, description: "{{ doc('series__arima') }}"}
      - name: seats_arima
        data_type: varchar
        description: "The model that SEATS really decomposed, which may be an approximation."
      - {name: seasonal_filter, data_type: varchar, description: "X-11's seasonal filter, such as 3x5."}
      - {name: trend_filter, data_type: integer, description: "Terms of X-11's Henderson trend."}
      - {name: outlier_count, data_type: integer, description: "{{ doc('series__outlier_count') }}"}
      - {name: flagged_count, data_type: integer, description: "{{ doc('series__flagged_count') }}"}
      - name: has_residual_seasonality
        data_type: boolean
        description: "{{ doc('series__has_residual_seasonality') }}"
      - name: has_residual_trading_days
        data_type: boolean
        description: "{{ doc('series__has_residual_trading_days') }}"
      - {name: aic, data_type: double, description: "Akaike's information criterion."}
      - {name: aicc, data_type: double, description: "AIC corrected for sample size."}
      - {name: bic, data_type: double, description: "The Bayesian information criterion."}
      - {name: hannan_quinn, data_type: double, description: "The Hannan-Quinn criterion."}
      - name: ljung_box
        data_type: double
        description: "Ljung-Box Q of the model's residuals, over two years of lags."
      - {name: ljung_box_p, data_type: double, description: "The p-value of ljung_box."}
      - {name: skewness, data_type: double, description: "Skewness of the model's residuals."}
      - {name: kurtosis, data_type: double, description: "Kurtosis of the model's residuals; 3 if normal."}
      - name: normality_p
        data_type: double
        description: "The p-value of the Jarque-Bera test of the residuals."
      - name: forecast_error_pct
        data_type: double
        description: "Mean absolute within-sample forecast error over the last three years."
      - {name: residual_qs, data_type: double, description: "QS of the adjusted series."}
      - {name: residual_qs_p, data_type: double, description: "The p-value of residual_qs."}
      - name: residual_seasonal_f_p
        data_type: double
        description: "P-value of seasonal dummies in the adjusted series' last eight years."
      - name: residual_trading_day_f_p
        data_type: double
        description: "P-value of weekday counts in the adjusted series' last eight years."
      - name: m1
        data_type: double
        description: "The irregular's share in changes over a quarter. M1 to Q are acceptable under 1."
      - {name: m2, data_type: double, description: "The irregular's share in the stationary variance."}
      - {name: m3, data_type: double, description: "The irregular's change against the trend's."}
      - {name: m4, data_type: double, description: "Autocorrelation of the irregular."}
      - {name: m5, data_type: double, description: "Periods until the trend outweighs the irregular."}
      - {name: m6, data_type: double, description: "The irregular's yearly change against the seasonal's."}
      - {name: m7, data_type: double, description: "{{ doc('series__m7') }}"}
      - {name: m8, data_type: double, description: "Fluctuation of the seasonal."}
      - {name: m9, data_type: double, description: "Linear drift of the seasonal."}
      - {name: m10, data_type: double, description: "M8 for recent years."}
      - {name: m11, data_type: double, description: "M9 for recent years."}
      - {name: q, data_type: double, description: "{{ doc('series__q') }}"}
      - {name: q2, data_type: double, description: "Q without M2."}
      - name: unstable_factors_pct
        data_type: double
        description: "Share of periods whose factor varies by 3% or more over sliding spans."
      - name: unstable_changes_pct
        data_type: double
        description: "Share of periods whose growth varies by 3 points or more over sliding spans."
      - {name: mean_revision_pct, data_type: double, description: "{{ doc('series__mean_revision_pct') }}"}
      - name: residual_seasonal_peaks
        data_type: integer
        description: "Seasonal peaks in the spectrum of the adjusted monthly series."
      - name: residual_trading_day_peaks
        data_type: integer
        description: "Trading-day peaks in the spectrum of the adjusted monthly series."
