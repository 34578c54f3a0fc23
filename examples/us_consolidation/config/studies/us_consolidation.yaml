# yaml-language-server: $schema=../schemas/study.json
title: A US consolidation of 1% of GDP
question: What would a consolidation of 1% of GDP over two years do to output and the debt ratio?
trust: The plan is treated as a series of surprises, and the tax results rest on the assumed elasticity.
method: blanchard_perotti
units: [US]
sample: {start: 1960Q1, end: 2019Q4}

variables:  # real, for each person
  tax:
    series: personal_taxes
    plus: [federal_production_taxes, state_local_production_taxes, federal_corporate_taxes,
           state_local_corporate_taxes, social_contributions]
    minus: social_benefits
    divide_by: [gdp_deflator, population]
    title: Net taxes
  spending: {series: gov_purchases, divide_by: [gdp_deflator, population], title: Purchases}
  gdp: {divide_by: [gdp_deflator, population], title: Output}

settings:
  tax_elasticity: 2.08  # Blanchard and Perotti's
  dummies: [1975Q2]

scenarios:  # in percent of GDP, quarter by quarter: phased in over two years, then held for two
  Purchases cut by 1% of GDP over two years:
    paths:
      spending: [-0.125, -0.25, -0.375, -0.5, -0.625, -0.75, -0.875, -1, -1, -1, -1, -1, -1, -1, -1, -1]
    horizon: 15
budget: {debt_ratio: 100, interest_rate: 3.5, growth_rate: 4}  # round numbers: put in your own

robustness:
  Two lags: {settings: {lags: 2}}
  Stochastic trend: {settings: {trend: stochastic}}
  From 1980: {sample: {start: 1980Q1, end: 2019Q4}, settings: {dummies: []}}
  Tax elasticity of 3.13: {settings: {tax_elasticity: 3.13}}
