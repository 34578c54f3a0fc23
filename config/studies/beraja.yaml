# yaml-language-server: $schema=../schemas/beraja.json
# Beraja (2016): US states without federal transfers. docs/studies/beraja.md explains each setting.

start: 2006 # every variable is cumulative growth since this year
end: 2011
reform_year: 2008 # the first year without transfers, and the year of the instruments
report_year: 2010 # the year of the dispersion, and the end of the transfer rule's growth rates
exclude_states: [US-AK, US-HI]
weighted: true # by population in the first year

latest: true # also estimate the VAR through latest_end
latest_end: 2019 # before the pandemic

wages: bea # bea: wages per job. acs: from ACS microdata (gigabytes). supplied: your state_adjusted_wage
acs_weights: true # person weights in the wage regression
assets: law_of_motion # starts from your state_net_worth if there is one, else from a proxy
other_assets: [property_income, personal_income_start] # proxies for the sensitivity table

asset_ratio: null # -g33, assets over transfers. null measures it on the data; the paper's 2.25 is shown beside it
positive_return: true # admit only budget rows whose gross return exceeds 1 and the shocks' growth
pin: null # the number of a factorisation in table_factorisations, to be shown alone

other_rules: # Table 6: theta_n, theta_w, theta_b
  - [-1.6, -0.9, -0.03]
  - [-1.4, -1.2, 0]
  - [-1.2, -1.4, 0]
  - [-1.1, -1.1, 0]
tax_rate: 0.17 # for the distortionary-tax variant

# Table 5 and the distortionary variant need one more restriction in each of these equations.
euler_restriction: wage_growth # or no_lagged_employment
labour_restriction: no_lagged_employment # or no_expected_employment, no_expected_wage

draws: 4000
level: 0.68
horizon: 10 # years

calibration: # Table 2. The paper prints none, so this one is ours
  labour_share: 0.6 # alpha
  intermediate_share: 0.3 # beta
  risk_aversion: 2 # sigma
  frisch_elasticity: 1 # phi
  interest_rate: 0.04 # r
  import_ratio: 2 # X/S
  discount_feedback: -0.05 # Phi_0; Phi is adjusted wherever this leaves an explosive root
  persistence: 0.8 # of all three processes

jobs: 1
