# yaml-language-server: $schema=../schemas/study.json
# A study that is brought up to date with each release. The country is invented.
method: recursive
title: The spending multiplier in Ruritania

units: [Ruritania]
files: [{path: series/accounts.csv}]  # the sample has no end, so it grows with the file

variables:
  spending: {series: purchases, divide_by: [deflator], transform: log100}
  output: {series: gdp, divide_by: [deflator], transform: log100}

settings:
  fiscal: {output: output, spending: spending}
  lags: 2
  trend_degree: 1

analyses: [multipliers]
