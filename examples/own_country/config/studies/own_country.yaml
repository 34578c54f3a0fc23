# yaml-language-server: $schema=../schemas/study.json
# Fiscal multipliers from a file as a statistical office might send it. The country is invented.
# For your own, name your file and its columns below, and delete SIMULATED.txt.
method: blanchard_perotti
title: Fiscal multipliers in Ruritania

units: [Ruritania]
files:
  - path: series/accounts.csv  # titles, semicolons, decimal commas and a footnote need no settings
sample: {start: 1980Q1, end: 2019Q4}

variables:
  tax: {series: Revenue, minus: Transfers, divide_by: [Deflator, Population], title: net taxes}
  spending: {series: Purchases, divide_by: [Deflator, Population], title: spending}
  gdp: {series: GDP, divide_by: [Deflator, Population], title: output}

settings:
  tax_elasticity: 1.5
  lags: 2
  trend_degree: 1
  quarter_dependence: false

analyses: [multipliers]  # without this line, you also get the history, the shocks and more checks
