title: Belarus real GDP, bn BYR at 2009 prices

# Everything here is optional. Settings under `series` apply to the series of that name in `data`.
series:
  real_gdp:
    # The number of regular and of seasonal differences, where they should not be chosen automatically.
    differencing: [1, 1]
    # Periods whose growth is known to be distorted, and should be corrected.
    contaminated: [2011-Q3, 2013-Q1]

# Settings under `defaults` apply to every series. To use one, remove the # before it and before `defaults`.
#defaults:
  # auto picks among x11, x11_arima and seats.
  #method: auto
  # log, none or auto.
  #transform: auto
  # The country whose working days and moving holidays are tested as calendar effects.
  #country: BY
  # full chooses the model anew. parameters and last_outliers keep the latest release's model.
  #refresh: full
