# No agency serves these: give them in a file. The German ones are in an archive's series/germany_history.csv.

# Without it, the `thams` study takes debt alone as the government's liabilities.
currency_in_circulation:
  title: Currency in circulation
  kind: stock
  units: millions of national currency, end of period
  citation: Supplied by the user

central_revenue_nsa:
  title: Federal budget's cash revenue, not seasonally adjusted
  kind: flow
  units: millions of national currency per period
  citation: German federal budget, re-entered from text; presumably the finance ministry's figures

central_expenditure_nsa:
  title: Federal budget's cash expenditure, not seasonally adjusted
  kind: flow
  units: millions of national currency per period
  citation: German federal budget, re-entered from text; presumably the finance ministry's figures

historical_gdp:
  title: GDP, of West Germany to 1990
  kind: flow
  units: millions of national currency per period
  citation: Presumably Destatis

historical_gdp_deflator:
  title: GDP deflator, of West Germany to 1990
  kind: price
  units: index
  citation: Presumably Destatis

public_debt_year_end:
  title: Federal, state and local debt, annual
  kind: stock
  units: millions of national currency, end of period
  citation: Destatis

federal_debt_year_end:
  title: Federal debt, annual
  kind: stock
  units: millions of national currency, end of period
  citation: Destatis
