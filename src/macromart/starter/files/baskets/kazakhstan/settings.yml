title: Kazakhstan CPI, 12 divisions

# What `prices` and `official` hold: level (index levels), mom_index (100.4) or mom_pct (0.4).
values: mom_index

# How `weights` apply: as_given (as they are), december (price-updated from each December, as in
# the HICP), december_january (as in the UK), month_before (from the month before each set, as in
# Canada), year_average (from a base year's average, as in Japan) or fixed_base (one set, dated by
# its base month).
weights: as_given

# The level of the tree in `items` at which prices are adjusted and trimmed. The root is 0.
subgroup_depth: 1

# The yearly inflation target: one number, or [low, high].
target_pct: [4, 6]

# Core measures that leave out these codes, each under a name of your choice.
exclusions:
  ex_food_housing: [CP01, CP04]

# Aggregates of these codes, each with its rates and its contributions to the headline.
groups:
  food: [CP01, CP02]

# More core measures: trimmed, median, double_weighted or common, on monthly or yearly rates.
measures:
  yearly_trimmed: {method: trimmed, trim_pct: [15, 15], rates: yearly}
  double_weighted: {method: double_weighted}
  common_component: {method: common}

# What the viewer calls a measure or a group.
titles:
  ex_food_housing: Excluding food and housing
  food: Food, alcohol and tobacco
  yearly_trimmed: Trimmed mean of yearly rates

# The deepest cut that the search for the optimal trim tries. Without the line it stops at 25.
max_trim_pct: 49

# Forecast the next twelve months. To set a price change that you know of, add a line such as
# known_changes: [{code: CP04, period: 2020-07, change_pct: 8}]
forecast: true

# The choices of the National Bank of Kazakhstan's 2019 paper.
preset: nbk_2019

# Recommended for your own basket: replace the line above with the three below. The native engine keeps
# tariff steps out of the seasonal factors, knows the country's moving holidays, and bridges gaps.
#   engine: native
#   country: KZ
#   holiday_test: strict

# More settings, at their defaults. To change one, remove the # before it.

# The percent of weight that `trimmed` cuts from the bottom and from the top.
#trim_pct: [10, 10]

# frozen: a new month revises nothing until the year is complete. concurrent: factors use every month.
#factors: frozen

# yearly: keep the latest release's trim and schemes until the year turns.
#refresh: full

# Replay past years to rank the core measures. false makes the build quicker.
#scorecard: true
