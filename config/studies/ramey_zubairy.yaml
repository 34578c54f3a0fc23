# yaml-language-server: $schema=../schemas/study.json
# Ramey and Zubairy (2018), on the authors' data in every kind of run. See docs/studies/ramey_zubairy.md.
method: local_projection
title: Ramey and Zubairy (2018)
question: How much does US output rise for a dollar of government purchases, and is it more when there is slack?
trust: Real data, the authors' own. Wars supply most of the variation, and news is a weak instrument outside slack.
position: 6
quote_for: the US

units: [US]
# To use your own copy instead, add: files: [ramey_zubairy_2018.csv]
example_data:
  path: puremacro:rz2018
  citation: Ramey and Zubairy (2018), Journal of Political Economy 126(2), as shipped in puremacro 5.7.1

# Everything is a share of potential output, so a ratio of responses is in dollars per dollar.
variables:
  y: {series: rgdp, divide_by: rgdp_pott6, title: GDP, measure: share of potential GDP}
  g: {series: ngov, divide_by: [pgdp, rgdp_pott6], title: government purchases, measure: share of potential GDP}
  news:
    divide_by: [{series: rgdp_pott6, lag: 1}, {series: pgdp, lag: 1}]
    title: military news
    measure: share of potential GDP
  slack: {series: unemp, at_least: 6.5, title: high unemployment}

settings:
  outcomes: [y, g]
  impulse: g
  instruments: [news]
  lags: 4
  horizon: 20
  cumulative: true
  state: slack
  responses_to: instrument  # news moves purchases only with a delay
  errors: hac               # the authors'
  level: 0.95
  outlier_limit: 20         # the second world war is meant to be there

variants:
  blanchard_perotti: {title: Blanchard-Perotti shock, settings: {instruments: [g]}}
  both: {title: Both shocks, settings: {instruments: [news, g], responses_to: impulse}}

multipliers:
  - &two_years
    table: cumulative_multipliers
    where: {state: all, horizon: 7}
    instrument: spending
    horizon: Over 2 years
    definition: Summed GDP over summed purchases, both as shares of potential GDP, after news of military spending
    in_brief: true
  - {<<: *two_years, where: {state: all, horizon: 15}, horizon: Over 4 years, in_brief: false}

published_sample: {start: 1889Q1, end: 2015Q4}
scores:
  table_1:
    Linear model at 2 years (multiplier): {table: cumulative_multipliers, where: {state: all, horizon: 7}}
    Linear model at 2 years (standard error): {table: cumulative_multipliers, where: {state: all, horizon: 7}, column: sd}
    High unemployment at 2 years (multiplier): {table: cumulative_multipliers, where: {state: slack, horizon: 7}}
    High unemployment at 2 years (standard error): {table: cumulative_multipliers, where: {state: slack, horizon: 7}, column: sd}
    Low unemployment at 2 years (multiplier): {table: cumulative_multipliers, where: {state: not_slack, horizon: 7}}
    Low unemployment at 2 years (standard error): {table: cumulative_multipliers, where: {state: not_slack, horizon: 7}, column: sd}
    Equal multipliers at 2 years (p-value): {table: state_tests, where: {horizon: 7}, column: p_value}
    Linear model at 4 years (multiplier): {table: cumulative_multipliers, where: {state: all, horizon: 15}}
    Linear model at 4 years (standard error): {table: cumulative_multipliers, where: {state: all, horizon: 15}, column: sd}
    High unemployment at 4 years (multiplier): {table: cumulative_multipliers, where: {state: slack, horizon: 15}}
    High unemployment at 4 years (standard error): {table: cumulative_multipliers, where: {state: slack, horizon: 15}, column: sd}
    Low unemployment at 4 years (multiplier): {table: cumulative_multipliers, where: {state: not_slack, horizon: 15}}
    Low unemployment at 4 years (standard error): {table: cumulative_multipliers, where: {state: not_slack, horizon: 15}, column: sd}
    Equal multipliers at 4 years (p-value): {table: state_tests, where: {horizon: 15}, column: p_value}
