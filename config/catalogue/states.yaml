# Variables of the US states. docs/data.md explains the fields.

state_gdp:
  title: State product
  kind: flow
  units: millions of dollars per period
  splice: [state_gdp_sic, state_gdp_naics]

state_real_gdp:
  title: Real state product
  kind: flow
  units: millions of chained dollars per period
  splice: [state_real_gdp_sic, state_real_gdp_naics]

state_gdp_sic:
  title: State product, SIC basis
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_regional, code: SAGDP2S/1, areas: [states, US], frequency: Y, ends: 1997}

state_gdp_naics:
  title: State product, NAICS basis
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_regional, code: SAGDP2N/1, areas: [states, US], frequency: Y}

state_real_gdp_sic:
  title: Real state product, SIC basis
  kind: flow
  units: millions of chained dollars per period
  sources:
    - {provider: bea_regional, code: SAGDP9S/1, areas: [states, US], frequency: Y, ends: 1997}

state_real_gdp_naics:
  title: Real state product, NAICS basis
  kind: flow
  units: millions of chained dollars per period
  sources:
    - {provider: bea_regional, code: SAGDP9N/1, areas: [states, US], frequency: Y}

state_personal_income:
  title: Personal income
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_regional, code: SAINC4/10, areas: [states, US], frequency: Y}

state_property_income:
  title: Dividends, interest and rent
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_regional, code: SAINC4/46, areas: [states, US], frequency: Y}

state_wages:
  title: Wages and salaries
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_regional, code: SAINC4/50, areas: [states, US], frequency: Y}

state_earnings:
  title: Earnings by place of work
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_regional, code: SAINC4/35, areas: [states, US], frequency: Y}

state_social_contributions:
  title: Contributions for government social insurance
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_regional, code: SAINC4/36, areas: [states, US], frequency: Y}

state_transfers:
  title: Transfer receipts of individuals from governments
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_regional, code: SAINC35/2000, areas: [states, US], frequency: Y}

state_federal_taxes:
  title: Federal personal current taxes
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_regional, code: SAINC50/70, areas: [states, US], frequency: Y}

state_consumption:
  title: Personal consumption expenditures
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_regional, code: SAPCE1/1, areas: [states, US], frequency: Y}

state_population:
  title: Population
  kind: count
  units: thousands
  sources:
    - {provider: bea_regional, code: SAINC4/20, areas: [states, US], frequency: Y}

state_employment:
  title: Total employment (jobs)
  kind: count
  units: thousands
  sources:
    - {provider: bea_regional, code: SAINC4/7010, areas: [states, US], frequency: Y}

state_wage_jobs:
  title: Wage and salary employment (jobs)
  kind: count
  units: thousands
  sources:
    - {provider: bea_regional, code: SAINC4/7020, areas: [states, US], frequency: Y}

state_revenue:
  title: State government revenue, fiscal years
  kind: flow
  units: millions of dollars per period
  citation: U.S. Census Bureau, state government finances, through D. Boyd
  sources:
    - provider: census
      code: revenue
      areas: [states]
      frequency: Y
      ends: 2021
      note: "Census state finances are cut at 2021, because later totals appear to leave out pension funds."

state_direct_expenditure:
  title: State government direct expenditure, fiscal years
  kind: flow
  units: millions of dollars per period
  citation: U.S. Census Bureau, state government finances, through D. Boyd
  sources:
    - provider: census
      code: direct_expenditure
      areas: [states]
      frequency: Y
      ends: 2021
      note: "Census state finances are cut at 2021, because later totals appear to leave out pension funds."
      confirmed: false

state_capital_outlay:
  title: State government capital outlay, fiscal years
  kind: flow
  units: millions of dollars per period
  citation: U.S. Census Bureau, state government finances, through D. Boyd
  sources:
    - provider: census
      code: capital_outlay
      areas: [states]
      frequency: Y
      ends: 2021
      note: "Census state finances are cut at 2021, because later totals appear to leave out pension funds."

state_taxes:
  title: State government taxes, fiscal years
  kind: flow
  units: millions of dollars per period
  citation: U.S. Census Bureau, state government finances, through D. Boyd
  sources:
    - {provider: census, code: taxes, areas: [states], frequency: Y}

state_sales_tax:
  title: State general and selective sales taxes, fiscal years
  kind: flow
  units: millions of dollars per period
  citation: U.S. Census Bureau, state government finances, through D. Boyd
  sources:
    - {provider: census, code: sales_tax, areas: [states], frequency: Y}

state_income_tax:
  title: State individual income tax, fiscal years
  kind: flow
  units: millions of dollars per period
  citation: U.S. Census Bureau, state government finances, through D. Boyd
  sources:
    - {provider: census, code: income_tax, areas: [states], frequency: Y}

state_corporate_tax:
  title: State corporate income tax, fiscal years
  kind: flow
  units: millions of dollars per period
  citation: U.S. Census Bureau, state government finances, through D. Boyd
  sources:
    - {provider: census, code: corporate_tax, areas: [states], frequency: Y}

state_debt:
  title: State government debt, end of fiscal year
  kind: stock
  units: millions of dollars, end of period
  citation: U.S. Census Bureau, state government finances, through D. Boyd
  sources:
    - provider: census
      code: debt
      areas: [states]
      frequency: Y
      ends: 2021
      note: "Census state finances are cut at 2021, because later totals appear to leave out pension funds."
      confirmed: false

laus_employment:
  title: Employed residents
  kind: count
  units: thousands
  citation: U.S. Bureau of Labor Statistics, Local Area Unemployment Statistics
  sources:
    - {provider: fred, code: "LASST{fips}0000000000005", areas: [states], frequency: M, scale: 0.001, typical: 2000}

laus_population:
  title: Civilian non-institutional population, 16 and over
  kind: count
  units: thousands
  citation: U.S. Bureau of Labor Statistics, Local Area Unemployment Statistics
  sources:
    - provider: fred
      code: "{state}LF"
      areas: [states]
      frequency: M
      per: "LBSSA{fips}"
      scale: 0.001
      typical: 2000
      note: "State adult population is the labour force over the participation rate, which is published to 0.1 point."
