# Variables of the United States alone. docs/data.md explains the fields.

gov_purchases:
  title: Government consumption and gross investment
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: A822RC, frequency: Q, annual_rate: true}

defence_purchases:
  title: National defence consumption and gross investment
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: A824RC, frequency: Q, annual_rate: true}

consumption:
  title: Personal consumption expenditures
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: DPCERC, frequency: Q, annual_rate: true}

investment:
  title: Gross private domestic investment
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: A006RC, frequency: Q, annual_rate: true}

exports:
  title: Exports
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: B020RC, frequency: Q, annual_rate: true}

imports:
  title: Imports
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: B021RC, frequency: Q, annual_rate: true}

personal_taxes:
  title: Personal current taxes
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: W055RC, frequency: Q, annual_rate: true}

federal_production_taxes:
  title: Federal taxes on production and imports
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: W007RC, frequency: Q, annual_rate: true}

state_local_production_taxes:
  title: State and local taxes on production and imports
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: W072RC, frequency: Q, annual_rate: true}

federal_corporate_taxes:
  title: Federal taxes on corporate income
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: B075RC, frequency: Q, annual_rate: true}

state_local_corporate_taxes:
  title: State and local taxes on corporate income
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: B102RC, frequency: Q, annual_rate: true}

social_contributions:
  title: Contributions for government social insurance
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: W782RC, frequency: Q, annual_rate: true}

social_benefits:
  title: Government social benefits to persons
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: A063RC, frequency: Q, annual_rate: true}

interest_paid:
  title: Government interest payments
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: A180RC, frequency: Q, annual_rate: true}

federal_interest_paid:
  title: Federal interest payments
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: A091RC, frequency: Q, annual_rate: true}

federal_interest_received:
  title: Federal interest receipts
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: B094RC, frequency: Q, annual_rate: true}

federal_current_receipts:
  title: Federal current receipts
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: W005RC, frequency: Q, annual_rate: true}

federal_current_expenditure:
  title: Federal current expenditures
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: W013RC, frequency: Q, annual_rate: true}

federal_total_receipts:
  title: Federal total receipts
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: W018RC, frequency: Q, annual_rate: true}

federal_total_expenditure:
  title: Federal total expenditures
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: W019RC, frequency: Q, annual_rate: true}

federal_transfers_received:
  title: Federal current transfer receipts
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: W011RC, frequency: Q, annual_rate: true}

federal_asset_income:
  title: Federal income receipts on assets
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: W009RC, frequency: Q, annual_rate: true}

federal_dividends:
  title: Federal dividend receipts
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: W053RC, frequency: Q, annual_rate: true}

federal_rents:
  title: Federal rents and royalties
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: B1040C, frequency: Q, annual_rate: true}

federal_subsidies:
  title: Federal subsidies
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: B096RC, frequency: Q, annual_rate: true}

federal_enterprise_surplus:
  title: Current surplus of federal enterprises
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: B097RC, frequency: Q, annual_rate: true}

federal_foreign_taxes:
  title: Federal taxes from the rest of the world
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: W008RC, frequency: Q, annual_rate: true}

federal_capital_transfers_received:
  title: Federal capital transfer receipts
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: bea_nipa, code: B232RC, frequency: Q, annual_rate: true}

real_gdp:
  title: Real gross domestic product
  kind: flow
  units: millions of chained dollars per period
  sources:
    - {provider: bea_nipa, code: A191RX, frequency: Q, annual_rate: true}

consumption_deflator:
  title: Personal consumption deflator
  kind: price
  units: index
  sources:
    - {provider: bea_nipa, code: DPCERD, frequency: Q}

corporate_profits:
  title: Corporate profits with inventory and depreciation adjustments
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: fred, code: CPROFIT, frequency: Q, scale: 1000, annual_rate: true, typical: 200000}

factory_employment:
  title: Manufacturing employees
  kind: count
  units: thousands
  sources:
    - {provider: fred, code: MANEMP, frequency: M, typical: 17000}

factory_wage:
  title: Hourly earnings of manufacturing production workers
  kind: price
  units: dollars an hour
  sources:
    - {provider: fred, code: CES3000000008, frequency: M}

federal_debt:
  title: Federal debt held by the public
  kind: stock
  units: millions of dollars, end of period
  sources:
    - {provider: fred, code: FYGFDPUN, frequency: Q, typical: 3500000}

federal_surplus:
  title: Federal surplus, fiscal years
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: fred, code: FYFSD, frequency: Y, typical: 240000}

federal_net_interest:
  title: Federal net interest outlays, fiscal years
  kind: flow
  units: millions of dollars per period
  sources:
    - {provider: fred, code: FYOINT, frequency: Y, typical: 220000, added: true}

federal_funds_rate:
  title: Federal funds rate
  kind: rate
  units: percent a year
  sources:
    - {provider: fred, code: FEDFUNDS, frequency: M}

money_m1:
  title: M1 money stock
  kind: price
  units: millions of dollars, period average
  sources:
    - {provider: fred, code: M1SL, frequency: M, scale: 1000, typical: 1100000}

oil_price:
  title: West Texas Intermediate spot price
  kind: price
  units: dollars a barrel
  sources:
    - {provider: fred, code: WTISPLC, frequency: M}

median_house_price:
  title: Median sales price of houses sold
  kind: price
  units: dollars
  sources:
    - {provider: fred, code: MSPUS, frequency: Q}

household_net_worth:
  title: Household net worth
  kind: stock
  units: millions of dollars, end of period
  citation: Federal Reserve Board, through FRED-QD
  sources:
    - {provider: fred, code: TNWBSHNO, frequency: Q, typical: 44000000}
