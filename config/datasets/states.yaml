# yaml-language-server: $schema=../schemas/dataset.json
title: US states
units: [states]
frequency: Y
strict: false
variables:
  gdp: state_gdp
  real_gdp: state_real_gdp
  personal_income: state_personal_income
  employment: state_employment
  population: state_population
  revenue: state_revenue
  taxes: state_taxes
  spending: state_direct_expenditure
  debt: state_debt
