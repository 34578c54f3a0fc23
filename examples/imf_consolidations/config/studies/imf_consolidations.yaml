# yaml-language-server: $schema=../schemas/study.json
# The cost of fiscal consolidations, on your copy of the authors' data. README.txt lists its columns.
method: local_projection
title: Jordà and Taylor (2025)
question: How much output does a fiscal consolidation cost?
trust: The authors' output gap holds future output. Without it the multipliers are about half as large.

units: [AU, BE, CA, DE, DK, ES, FI, FR, GB, IE, IT, JP, NL, PT, SE, US]
files:
  - path: consolidations.csv
    areas: countries
    citation: Jordà and Taylor (2025), from the IMF's narrative record, the OECD and the Macrohistory database

variables:
  gdp_per_head: {title: GDP per head, measure: percent}
  capb: {title: the adjusted primary balance, measure: percent of GDP}
  gap: {title: output gap}
  debt:
  consolidation: {title: narrative consolidations}
  tax: {title: tax rises, measure: percent of GDP}
  spending: {title: spending cuts, measure: percent of GDP}

settings:
  outcomes: [gdp_per_head]
  impulse: capb
  instruments: [consolidation]
  controls: [gap, debt]
  long_differences: [gdp_per_head, capb, debt]
  lags: 2
  lags_of: {gap: 1, debt: 1, consolidation: 0}
  horizon: 4
  cumulative: true
  unit_effects: true
  errors: cluster  # the authors'
  level: 0.95

variants:
  without_gap:
    title: Without the output gap
    settings: &without_gap {controls: [debt], lags_of: {gap: null}}
  composition:  # not in the paper
    title: Tax rises against spending cuts, without the gap
    settings:
      impulse: [tax, spending]
      instruments: []
      controls: [capb, debt]
      lags_of: {gap: null, consolidation: null}
      cumulative: false
      time_effects: true
      errors: cluster_leverage

robustness:
  Without the output gap: {settings: *without_gap}

published_sample: {start: 1978, end: 2019}
scores:
  responses:
    Year 0: {table: responses, where: {horizon: 0}}
    Year 1: {table: responses, where: {horizon: 1}}
    Year 2: {table: responses, where: {horizon: 2}}
    Year 3: {table: responses, where: {horizon: 3}}
    Year 4: {table: responses, where: {horizon: 4}}
  multipliers:
    Year 0: &complete_rows
      table: cumulative_multipliers
      where: {horizon: 0}
      note: The authors' sums count missing years as zero. Ours use only the rows whose sums are complete.
    Year 1: {<<: *complete_rows, where: {horizon: 1}}
    Year 2: {<<: *complete_rows, where: {horizon: 2}}
    Year 3: {<<: *complete_rows, where: {horizon: 3}}
    Year 4: {<<: *complete_rows, where: {horizon: 4}}
