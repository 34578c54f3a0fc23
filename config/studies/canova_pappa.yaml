# yaml-language-server: $schema=../schemas/canova_pappa.json
# Canova and Pappa (2007). Every setting is at its default; docs/studies/canova_pappa.md explains them.

us: {start: "1969", end: "1995"}      # the first `lags` periods only supply lags
euro: {start: 1997Q1, end: 2003Q3}
latest: true                          # also run both unions through the newest data
exclude: [{start: "2020", end: "2021"}]  # the pandemic: neither observations nor lags; [] keeps it
pension_losses: {start: "2008", end: "2010"}  # the same for states, whose revenue has their funds' losses

states: null                          # all 50, or a list such as [US-CA, US-TX]
countries: [AT, BE, DE, ES, FI, FR, IE, IT, NL]
state_prices: cpi                     # cpi where it covers the window, else the product deflator; or deflator
seasonal_method: stl                  # or x13; for euro consumer prices and the revenue below
adjust_revenue: [IE]                  # countries whose revenue is still seasonal

lags: 1
us_horizon: 10                        # years
euro_horizon: 8                       # quarters

g_raises_revenue: true                # Table 1; false leaves revenue free after a G shock
rotations: uniform                    # uniform, with exact zeros; or pair, the paper's search
tolerance: 0.1                        # with pair: a zero holds within this share of the fiscal impulse
draws: 1000                           # accepted draws for each state or country
variant_draws: 500                    # the same in the variants
tries_per_draw: 10000                 # the budget of rotations

pooled_shock: one_sd                  # pool shocks of one s.d. and then scale to 1%, as the paper does; or one_percent
dispersion: 0.2                       # variance of responses across units on impact; it falls as 1/(horizon + 1)
euro_prior: us                        # the US posterior, or flat
level: 0.68                           # of the bands

variants: [shares, unscaled, growth, deflator, two_lags, purged_union, purged_region, from_1977, from_1999,
           regional_prices, sales_tax, income_tax, corporate_tax]

jobs: 1                               # jobs to split the units over
