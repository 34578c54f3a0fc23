# yaml-language-server: $schema=../schemas/study.json
# Government consumption multipliers for the members of the EU. See docs/studies/europe.md.
method: recursive
title: Spending multipliers in the EU
question: How much does output rise for a euro of government consumption, in each member of the EU?
trust: Quote the average, with its band. Differences between countries did not last from one decade to the next.
limits: >-
  Spending is assumed not to react to output within the quarter, and its shocks to be surprises. That leaves out
  changes that were announced in advance, as most consolidations are. Government consumption is part of GDP, so an
  error in measuring it passes for a multiplier. Tax multipliers are not estimated, since their sign turns on an
  elasticity that is not known for most members.
position: 7
quote_for: the EU

units: [eu]
sample: {start: 2000Q1}

variables:
  spending:
    series: gov_consumption
    otherwise: {series: gov_consumption_nsa, seasonal: stl}
    divide_by: gdp_deflator
    transform: log100
    title: government consumption
  gdp: {divide_by: gdp_deflator, transform: log100, title: GDP}
  debt: gov_debt_ratio

# The sample, order and exclusion were fixed in advance. The headline mixes the `specifications` below.
spec: baseline
settings:
  order: [spending, gdp]
  shocks: [spending]
  fiscal: {output: gdp, spending: spending}
  shock_size: percent_of_gdp
  lags: 4
  trend_degree: 1
  exclude: [{start: 2020Q1, end: 2021Q4}]
  pooling: true
  replication: monte_carlo  # normal errors, so that a few jumps do not decide a country's weight
  horizon: 12
  draws: 500

# Three treatments of the trend by three lag lengths, fixed in advance. BIC picks up to eight lags for each country.
specifications:
  Linear trend, 2 lags: {settings: {trend_degree: 1, lags: 2}}
  Linear trend, 4 lags: {settings: {trend_degree: 1, lags: 4}}
  Linear trend, BIC: {settings: {trend_degree: 1, lags: bic}}
  Quadratic trend, 2 lags: {settings: {trend_degree: 2, lags: 2}}
  Quadratic trend, 4 lags: {settings: {trend_degree: 2, lags: 4}}
  Quadratic trend, BIC: {settings: {trend_degree: 2, lags: bic}}
  Differences, 2 lags:
    settings: {trend_degree: 0, lags: 2, fiscal: &by_share {shares: {spending: share}}}
    variables: &growth
      spending: {transform: growth}
      gdp: {transform: growth}
      share: {series: gov_consumption, otherwise: {series: gov_consumption_nsa}, divide_by: gdp}
  Differences, 4 lags: {settings: {trend_degree: 0, lags: 4, fiscal: *by_share}, variables: *growth}
  Differences, BIC: {settings: {trend_degree: 0, lags: bic, fiscal: *by_share}, variables: *growth}

analyses: []
pages: true

scenarios:
  Spending cut by 1% of GDP over two years:
    paths: {spending: [-0.125, -0.25, -0.375, -0.5, -0.625, -0.75, -0.875, -1]}
    horizon: 7
budget:
  debt_ratio: debt
  interest_rate: 3  # assumed, for every country
  growth_rate: 3.5
  # Mourre, Poissonnier and Lausegger (2019), Table I.3.
  budget_response: {
    AT: 0.571, BE: 0.615, BG: 0.298, CY: 0.504, CZ: 0.395, DE: 0.504, DK: 0.589, EE: 0.486, ES: 0.597,
    FI: 0.582, FR: 0.63, GR: 0.524, HR: 0.443, HU: 0.453, IE: 0.522, IT: 0.544, LT: 0.399, LU: 0.462,
    LV: 0.378, MT: 0.479, NL: 0.605, PL: 0.499, PT: 0.538, RO: 0.321, SE: 0.553, SI: 0.468, SK: 0.381}

robustness:
  Two lags: {settings: {lags: 2}}
  Panel local projection:
    method: local_projection
    settings: {outcomes: [gdp, spending], impulse: spending, cumulative: true, unit_effects: true}
  Resampled residuals: {settings: {replication: bootstrap}}
  Without erratic series: {without: [BG, CY, IE, LV, RO]}
  # Members as of 2023.
  Euro members: {without: &outside [BG, CZ, DK, HU, PL, RO, SE]}
  Outside the euro: {units: *outside}
  Debt of 60% of GDP or more: {where: {debt: {at_least: 60}}}
  Debt under 60% of GDP: {where: {debt: {below: 60}}}
