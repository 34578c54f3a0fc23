# Variables that several countries or states share. docs/data.md explains the fields.

gdp:
  title: Gross domestic product
  kind: flow
  units: millions of national currency per period
  citation: OECD, Eurostat, Bank of England and ECB
  sources:
    - {provider: bea_nipa, code: A191RC, frequency: Q, annual_rate: true}

gdp_deflator:
  title: GDP deflator
  kind: price
  units: index
  citation: OECD, Eurostat, Bank of England and ECB
  sources:
    - {provider: bea_nipa, code: A191RD, frequency: Q}

real_gdp_index:
  title: Real GDP
  kind: price
  units: index
  citation: OECD

population:
  title: Population
  kind: count
  units: thousands
  citation: World Bank
  sources:
    - {provider: bea_nipa, code: B230RC, frequency: Q}

employment:
  title: Employment
  kind: count
  units: thousands
  citation: OECD and ECB

cpi:
  title: Consumer prices
  kind: price
  units: index
  citation: OECD and ECB; US states from Nakamura and Steinsson (2014)
  sources:
    - {provider: fred, code: CPIAUCSL, frequency: M}

gov_consumption:
  title: Government consumption
  kind: flow
  units: millions of national currency per period
  citation: OECD

taxes_less_subsidies:
  title: Taxes less subsidies on products
  kind: flow
  units: millions of national currency per period
  citation: Eurostat, through Datsenko and Fleck

gov_revenue:
  title: General government revenue
  kind: flow
  units: millions of national currency per period
  citation: Eurostat, through CEPREMAP

gov_expenditure:
  title: General government expenditure, with interest
  kind: flow
  units: millions of national currency per period
  citation: Eurostat, through CEPREMAP

gov_interest:
  title: General government interest
  kind: flow
  units: millions of national currency per period
  citation: Eurostat, through CEPREMAP

gov_revenue_nsa:
  title: Public sector current receipts, not seasonally adjusted
  kind: flow
  units: millions of national currency per period
  citation: Office for National Statistics

gov_expenditure_nsa:
  title: Public sector current expenditure and net investment, not seasonally adjusted
  kind: flow
  units: millions of national currency per period
  citation: Office for National Statistics

gov_interest_nsa:
  title: Public sector net interest, not seasonally adjusted
  kind: flow
  units: millions of national currency per period
  citation: Office for National Statistics

gov_debt:
  title: Gross government debt
  kind: stock
  units: millions of national currency, end of period
  citation: Bank for International Settlements

short_rate:
  title: Short-term interest rate
  kind: rate
  units: percent a year
  citation: OECD and ECB
  sources:
    - {provider: fred, code: TB3MS, frequency: M}

long_rate:
  title: Long-term government bond yield
  kind: rate
  units: percent a year
  citation: OECD
  sources:
    - {provider: fred, code: GS10, frequency: M}

share_prices:
  title: Share prices
  kind: price
  units: index
  citation: OECD; United States from R. Shiller

house_prices:
  title: House prices
  kind: price
  units: index
  citation: Bank for International Settlements; US states from FHFA
  sources:
    - {provider: fred, code: USSTHPI, frequency: Q}

unemployment_rate:
  title: Unemployment rate
  kind: rate
  units: percent
  citation: Office for National Statistics; US states from the Bureau of Labor Statistics
  sources:
    - {provider: fred, code: UNRATE, frequency: M}
    - {provider: fred, code: LMUNRRTTDEM156S, frequency: M, areas: [DE]}
    - {provider: fred, code: LRHUTTTTITM156S, frequency: M, areas: [IT]}
