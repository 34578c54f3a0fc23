# Variables that only the study `beraja` reads. docs/data.md explains the fields.

state_transfer_receipts:
  title: Personal current transfer receipts
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_regional, code: SAINC4/47, areas: [states, US], frequency: Y}

state_personal_taxes:
  title: Personal current taxes, all governments
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_regional, code: SAINC50/15, areas: [states, US], frequency: Y}

state_production_taxes:
  title: Taxes on production and imports less subsidies
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_regional, code: SAGDP3N/1, areas: [states, US], frequency: Y}

state_net_worth:
  title: Household net worth by state
  kind: stock
  units: millions of dollars, end of period
  citation: Supplied by the user

state_adjusted_wage:
  title: Hourly wage, adjusted for the composition of workers
  kind: price
  units: dollars an hour
  citation: Computed from U.S. Census Bureau, American Community Survey, one-year public use microdata
