# yaml-language-server: $schema=../schemas/blanchard_perotti.json
# Blanchard and Perotti (2002). Every setting, at its default: see docs/studies/blanchard_perotti.md.

sample: {start: 1960Q1, end: 1997Q4}  # its first quarters supply the lags
history_start: 1947Q1                 # for Table 1 and Figures 1 and 2
lags: 4
trend_degree: 2                       # DT: the polynomial in time
drift_decay: 0.025                    # ST: the newest change's weight in the drift
quarter_dependence: true              # of the slopes in the VAR that gives the shocks
event: 1975Q2                         # gets dummies and the event study; null for none
other_events: [2017Q4]                # get dummies wherever a sample has them (the repatriation tax)
event_lags: 4
event_leads: 2                        # in the variant with leads
exclude: [{start: 2020Q1, end: 2021Q4}]  # the pandemic: neither observations nor lags; [] keeps it

horizon: 19                           # quarters after impact
draws: 500
replication: monte_carlo              # or bootstrap
bands: bias_corrected                 # or bias_aware, sd or percentile. The paper's (sd) is shown beside it
level: 0.68
discount_rate: 2.0                    # real, percent a year, for present-value multipliers

net_taxes:                            # taxes and contributions less benefits, and:
  interest: none                      # what is subtracted: none, federal_net or gross
  # Also allowed: federal_transfers_received, state_local_corporate_taxes.
  other_receipts: [federal_capital_transfers_received, federal_dividends, federal_rents]

tax_elasticity: null                  # a1; a number replaces both our series and the authors'
spending_elasticity: 0.0              # b1
elasticity:                           # equation 5 and Appendix A.2
  in_responses: null                  # the constant a1 of the responses; null is the sample mean
  income_tax_to_earnings: 4.7         # D, backed out of the authors' elasticity series
  contributions_to_earnings: 1.0      # D of a proportional tax
  corporate_tax_to_profits: 1.0       # for accruals; the paper has 0.85 for cash receipts
  indirect_tax_to_output: 1.0
  transfers_to_output: -0.2
  employment_to_output: null          # H; null estimates it
  earnings_to_employment: null        # F; null estimates it
  profits_to_output: null             # null estimates it
elasticity_shift: 0.5                 # Figure 6
lagged_elasticities: [0.0, 0.16, 0.5] # a121 for anticipated policy: low, central, high

authors: true                         # also run on the authors' series, where they are given
robustness: true                      # sections 7 and 8, and the unit-root tests
components: true                      # Table 6
fifties:                              # section 9
  enabled: true
  start: 1947Q4                       # with its lags, the regression in differences starts in 1949Q1
  dummies: {start: 1950Q1, end: 1953Q1}
latest:
  enabled: true
  end: null                           # null reaches the newest data
jobs: 1                               # this study is one short job, however many are asked for
