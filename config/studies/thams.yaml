# yaml-language-server: $schema=../schemas/thams.json
# Thams (2006). Every setting is at its default; docs/studies/thams.md explains them.

countries: [DE, ES]
windows: # the paper's; specifications are named after these years, as in monetary_1970_1990
  germany_early:
    var: {start: 1970Q1, end: 1990Q4} # the first `lags` quarters only supply lags
    rules: {start: 1970Q1, end: 1990Q4} # annual changes also read the year before
  germany_late:
    var: {start: 1991Q1, end: 1998Q4}
    rules: {start: 1992Q1, end: 1998Q4}
  spain:
    var: {start: 1986Q1, end: 1998Q4}
    rules: {start: 1986Q1, end: 1998Q4}
inflation_window: {start: 1991Q1, end: 2004Q4} # Figure 1
public_end: 2019Q4 # if the data cover under half of a country's last window, run on to this quarter; null skips it
latest: true # also extend each country's last window through the newest data
latest_start: {} # such as {DE: 1999Q1}; else the start of that window
exclude: [] # windows to drop from `latest`, such as [{start: 2020Q1, end: 2021Q2}]
german_history: # federal flows and annual debt, for German windows that the quarterly accounts do not reach
  enabled: true
  debt: public # federal, state and local; or federal
  interpolation: cubic # a monotone cubic through the logs of the years' ends; or linear

# The surplus-liabilities VAR
surplus: total # revenue less all expenditure, as in the paper; primary leaves out interest
seasonal_method: stl # or x13, for accounts that come unadjusted
lags: 2
other_lags: [4, 5, 6] # the Ricardian share is also counted with these
var_draws: 50000 # rotations tried: the paper's 1,000 x 50
horizon: 40 # quarters after impact
level: 0.68

# The switching rules
regimes: 2
switching_constant: false
switching_variance: false
fiscal_constant: false # the paper's fiscal rule has none
debt_lag: 1 # the text has last quarter's debt; 0 follows equation 3.2
prior: # the paper gives none
  slope_sd: 2.0 # normal, around 1 for inflation and 0 for the rest
  constant_sd: 10.0 # normal, around 0
  variance: null # a guess of the error variance; null is a tenth of the one-regime residual variance
  variance_weight: 2.0 # observations that the guess is worth
  stay: 8.0 # the probability of staying in a regime is Beta(stay, move)
  move: 2.0
inferred_prior: true # also run the paper's windows with N(0, 1) coefficients, a prior inferred from its results
draws: 30000 # kept for each rule, shared among the chains
chains: 4
burn_in: 10000 # sweeps dropped from each chain
thin: 3 # sweeps for each draw kept
rule_level: 0.8 # the paper's "2.5%" and "97.5%" columns are 10% and 90% quantiles

jobs: 1 # jobs to split the specifications and chains over
