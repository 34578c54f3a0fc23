# yaml-language-server: $schema=../schemas/debt_analysis.json
method: debt_analysis
title: Debt in Ruritania
units: Ruritania
files: [series/inputs.csv, series/shocks.csv]
years: [4, 7]
multipliers:
  A larger one: 1.1
  Uncertain: {size: 0.75, sd: 0.35}
  Fading over eight years: {size: 0.75, fading: 8}
