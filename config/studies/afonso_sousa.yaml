# yaml-language-server: $schema=../schemas/afonso_sousa.json
# Afonso and Sousa (2009). Every setting is at its default; docs/studies/afonso_sousa.md explains them.

countries: [US, GB, DE, IT]
windows: # the paper's; the first `lags` quarters only supply lags
  US: {start: 1970Q3, end: 2007Q4}
  GB: {start: 1971Q2, end: 2007Q4}
  DE: {start: 1979Q2, end: 2006Q4}
  IT: {start: 1986Q2, end: 2004Q4}
fallback_end: 2019Q4 # if the data cover under half of a window, run on to this quarter; null skips the country
latest: true # also estimate through the newest data
exclude: [{start: 2020Q1, end: 2021Q2}] # the pandemic: neither observations nor lags; [] keeps it

us_accounts: total # federal total or current expenditures and receipts
us_interest: budget # benchmark the cost of debt to the budget's net interest (FYOINT); or accounts
real_asset_prices: true # deflate stock and house prices
seasonal_method: stl # or x13
also_adjust: [debt, house_prices] # beside government accounts that come unadjusted

lags: 2
trend_degree: 0 # 0 a constant, 1 a linear trend, 2 a quadratic one
seasonal_dummies: false
dummies: # one-quarter dummies, used where in sample
  US: [2017Q4, 2018Q1, 2018Q2] # the one-off tax on foreign earnings, and the quarters that have it as a lag
  DE: [1991Q1, 2000Q3] # reunification; the sale of mobile-phone licences
elasticities: # Table 1: percent, for 1% of output or prices, or one point of the cost of debt
  US:
    spending: {output: 0, prices: -0.5, cost_of_debt: 0}
    revenue: {output: 1.85, prices: 1.25, cost_of_debt: 0}
  GB:
    spending: {output: 0, prices: -0.5, cost_of_debt: 0}
    revenue: {output: 1.85, prices: 1.25, cost_of_debt: 0}
  DE:
    spending: {output: 0, prices: -1, cost_of_debt: 0}
    revenue: {output: 0.95, prices: -0.05, cost_of_debt: 0}
  IT:
    spending: {output: 0, prices: -0.9, cost_of_debt: 0}
    revenue: {output: 0.3, prices: -0.4, cost_of_debt: 0}
first: spending # or revenue: the one that does not react to the other within the quarter
debt_without_feedback: omitted # or exogenous: a regressor that shocks do not move

draws: 1000
sampler: auto # importance sampling, or Gibbs if its weights degenerate; or force `importance` or `gibbs`
min_effective_share: 0.5 # weights degenerate below this share of effective draws,
max_weight: 0.05 # or if one draw has more weight than this
chains: 4 # Gibbs chains, which share the draws
burn_in: 500 # sweeps dropped from each chain
thin: 10 # sweeps for each draw kept
small_sample_correction: false # true widens the bands: T - k observations in place of the paper's T
max_root: null # leave out draws with a larger root, such as 1.05; null keeps explosive draws

horizon: 20 # quarters after impact
level: 0.68
shock_size: null # percent of GDP; null is one standard deviation
response_start: {} # such as {US: 2007Q4}: the quarter that feedback responses follow; else the sample average

jobs: 1 # jobs to split the countries and specifications over
