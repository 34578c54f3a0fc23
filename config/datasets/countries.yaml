# yaml-language-server: $schema=../schemas/dataset.json
title: Countries
units: [eu, GB, US]
frequency: Q
strict: false
variables:
  gdp:
  gdp_deflator:
  cpi:
  gov_consumption: {otherwise: {series: gov_consumption_nsa, seasonal: stl}}
  # Few agencies adjust the government accounts for seasons. The codebook says where fiscalflow has.
  gov_revenue: {otherwise: {series: gov_revenue_nsa, seasonal: stl}, title: Government revenue}
  gov_expenditure:
    otherwise: {series: gov_expenditure_nsa, seasonal: stl}
    title: Government expenditure, with interest
  gov_interest: {otherwise: {series: gov_interest_nsa, seasonal: stl}, title: Government interest}
  gov_investment: {series: gov_investment_nsa, seasonal: stl, title: Government investment}
  gov_debt:
  gov_debt_ratio:
  short_rate:
  long_rate:
