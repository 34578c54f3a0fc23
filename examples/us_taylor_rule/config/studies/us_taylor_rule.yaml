# yaml-language-server: $schema=../schemas/study.json
# Real data and no network: the quarterly US series that come with statsmodels.
method: switching_rule
title: A switching Taylor rule for the United States
question: When did US interest rates rise more than one for one with inflation?

units: [US]
files:
  - path: statsmodels:macrodata
    citation: FRED (December 2009), as compiled for statsmodels by Skipper Seabold
sample: {start: 1960Q1, end: 2008Q3}  # ends before the rate reached zero

variables:
  rate: {series: tbilrate, title: Treasury bill rate, measure: percent a year}
  inflation: {series: cpi, transform: annual_growth, title: inflation}
  output_gap: {series: realgdp, transform: hp_gap, title: output gap}

settings:
  target: rate
  regressors: [inflation, output_gap]  # the first numbers the regimes, lowest first
  threshold: 1                         # the Taylor principle
