# yaml-language-server: $schema=../schemas/study.json
# The relative multiplier of US states, on your copy of the authors' data. README.txt lists its columns.
method: local_projection
title: Nakamura and Steinsson (2014)
question: How much does a state's output rise, relative to others', when its military contracts rise?
trust: A relative multiplier, not the nation's. The instruments are many and weak.

units: [states, US-DC]
files:
  - path: nakamura_steinsson_2014.csv
    areas: states
    citation: Nakamura and Steinsson (2014), American Economic Review 104(3)

variables:
  output: {measure: two-year growth}
  employment: {measure: two-year growth}
  prices: {measure: two-year growth}
  population: {measure: two-year growth}
  spending: {title: military contracts, measure: two-year change over output}
  spending_national: {title: national contracts}
  exposure:

settings:
  outcomes: [output, employment, prices, population]
  impulse: spending
  instruments: [spending_national]
  instruments_by_unit: true  # each state responds in its own way to a national build-up
  lags: 0
  horizon: 0                 # the data are already changes over two years
  cumulative: true
  unit_effects: true
  time_effects: true
  errors: cluster
  level: 0.95

variants:
  shift_share:
    title: Shift-share instrument
    settings: {outcomes: [output, employment], instruments_by_unit: false, exposure: exposure}
  least_squares:
    title: Least squares
    settings: {outcomes: [output], instruments: [], instruments_by_unit: false}

multipliers:
  - table: cumulative_multipliers
    where: {variable: output}
    instrument: spending
    horizon: Over 2 years
    definition: A state's output over its military contracts, relative to other states

published_sample: {start: 1968, end: 2006}
scores:
  table_2:
    Output: {table: cumulative_multipliers, where: {variable: output}}
    Output (standard error): {table: cumulative_multipliers, where: {variable: output}, column: sd}
    Employment: {table: cumulative_multipliers, where: {variable: employment}}
    Employment (standard error): {table: cumulative_multipliers, where: {variable: employment}, column: sd}
    Prices: {table: cumulative_multipliers, where: {variable: prices}}
    Prices (standard error): {table: cumulative_multipliers, where: {variable: prices}, column: sd}
    Population: {table: cumulative_multipliers, where: {variable: population}}
    Population (standard error): {table: cumulative_multipliers, where: {variable: population}, column: sd}
    First-stage F: {table: first_stage, where: {variable: output}, column: classical_f}
  table_3:
    Output: &shift_share
      variant: shift_share
      table: cumulative_multipliers
      where: {variable: output}
      note: A state whose exposure is blank is left out, while the paper has all 51.
    Employment: {<<: *shift_share, where: {variable: employment}}
    Employment (standard error): {<<: *shift_share, where: {variable: employment}, column: sd}
