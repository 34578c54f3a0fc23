# Variables that several countries or states share. docs/data.md explains the fields.
# A country takes the first source that lists it; later ones serve archives that lack the first.
# Countries' accounts are in national currency: before 1999, Eurostat's euro series move with the ECU's exchange rates.

gdp:
  title: Gross domestic product
  kind: flow
  units: millions of national currency per period
  citation: OECD and Eurostat
  citations: {GB: OECD and Bank of England, EA: Eurostat and ECB}
  sources:
    - {provider: bea_nipa, code: A191RC, frequency: Q, annual_rate: true}
    - {provider: eurostat, code: "namq_10_gdp/Q.CP_MNAC.SCA.B1GQ.{area}", areas: [euro], frequency: Q}
    - {provider: eurostat, code: "namq_10_gdp/Q.CP_MEUR.SCA.B1GQ.{area}", areas: [EA], frequency: Q}
    - {provider: ons, code: economy/grossdomesticproductgdp/timeseries/ybha/ukea, areas: [GB], frequency: Q}
    - provider: eurostat
      code: "namq_10_gdp/Q.CP_MNAC.SCA+SA.B1GQ.{area}"
      areas: [other_eu]
      frequency: Q
      batch: other_eu
      incomplete: true
      added: true

gdp_deflator:
  title: GDP deflator
  kind: price
  units: index
  citation: OECD and Eurostat
  citations: {GB: OECD and Bank of England, EA: Eurostat and ECB}
  sources:
    - {provider: bea_nipa, code: A191RD, frequency: Q}
    - {provider: eurostat, code: "namq_10_gdp/Q.PD20_NAC.SCA.B1GQ.{area}", areas: [euro], frequency: Q}
    - {provider: eurostat, code: "namq_10_gdp/Q.PD20_EUR.SCA.B1GQ.{area}", areas: [EA], frequency: Q}
    - {provider: ons, code: economy/grossdomesticproductgdp/timeseries/ybgb/ukea, areas: [GB], frequency: Q}
    - provider: eurostat
      code: "namq_10_gdp/Q.PD20_NAC.SCA+SA.B1GQ.{area}"
      areas: [other_eu]
      frequency: Q
      batch: other_eu
      incomplete: true
      added: true

real_gdp_index:
  title: Real GDP
  kind: price
  units: index
  citation: OECD
  sources:
    - provider: oecd
      code: "OECD.SDD.NAD,DSD_NAMAIN1@DF_QNA,1.1/Q.Y.{area}.S1..B1GQ._Z._Z._Z.USD_PPP.LR.LA.T0102"
      areas: [euro, GB]
      frequency: Q
      scale: 1.0e-6

population:
  title: Population
  kind: count
  units: thousands
  citation: World Bank
  sources:
    - {provider: bea_nipa, code: B230RC, frequency: Q}
    - {provider: eurostat, code: "nama_10_pe/A.THS_PER.POP_NC.{area}", areas: [euro], frequency: Y}
    - provider: eurostat
      code: "nama_10_pe/A.THS_PER.POP_NC.{area}"
      areas: [other_eu]
      frequency: Y
      batch: other_eu
      incomplete: true
      added: true
    - {provider: eurostat, code: "nama_10_pe/A.THS_PER.POP_NC.{area}", areas: [EA], frequency: Y}

employment:
  title: Employment
  kind: count
  units: thousands
  citation: OECD and ECB
  sources:
    - {provider: eurostat, code: "namq_10_pe/Q.THS_PER.SCA+SA.EMP_DC.{area}", areas: [euro], frequency: Q}
    - {provider: eurostat, code: "namq_10_pe/Q.THS_PER.SCA+SA.EMP_DC.{area}", areas: [EA], frequency: Q}

cpi:
  title: Consumer prices
  kind: price
  units: index
  citation: OECD and ECB
  citations: {states: Nakamura and Steinsson (2014)}
  sources:
    - {provider: fred, code: CPIAUCSL, frequency: M}
    - provider: oecd
      code: "OECD.SDD.TPS,DSD_PRICES@DF_PRICES_ALL,1.0/{area}.M.N.CPI.IX._T.N._Z"
      areas: [DE, GB]
      frequency: M
    - provider: oecd
      code: "OECD.SDD.TPS,DSD_PRICES_COICOP2018@DF_PRICES_C2018_ALL,1.0/{area}.M.N.CPI.IX._T.N._Z"
      areas: [ES]
      frequency: M
      added: true
    - provider: oecd
      code: "OECD.SDD.TPS,DSD_PRICES@DF_PRICES_ALL,1.0/{area}.M.N.CPI.IX._T.N._Z"
      areas: [ES]
      frequency: M
      superseded: true
      note: "Spanish consumer prices are from the OECD's former data set, which ends in 2025."
    - {provider: eurostat, code: "prc_hicp_minr/M.I25.TOTAL.{area}", areas: [euro], frequency: M}
    - provider: eurostat
      code: "prc_hicp_minr/M.I25.TOTAL.{area}"
      areas: [other_eu]
      frequency: M
      batch: other_eu
      incomplete: true
      added: true
    # The official index, with members as they joined. It starts in 1996, before some of today's members' own.
    - {provider: eurostat, code: "prc_hicp_minr/M.I25.TOTAL.{area}", areas: [EA], frequency: M, euro_area: EA}

gov_consumption:
  title: Government consumption
  kind: flow
  units: millions of national currency per period
  citation: IMF
  citations: {euro: OECD and IMF}
  sources:
    - {provider: eurostat, code: "namq_10_gdp/Q.CP_MNAC.SCA.P3_S13.{area}", areas: [euro], frequency: Q}
    - provider: eurostat
      code: "namq_10_gdp/Q.CP_MNAC.SCA+SA.P3_S13.{area}"
      areas: [other_eu]
      frequency: Q
      batch: other_eu
      incomplete: true
      added: true

# For a country that has no adjusted series. A study that reads it adjusts it.
gov_consumption_nsa:
  title: Government consumption, not seasonally adjusted
  kind: flow
  units: millions of national currency per period
  citation: Eurostat
  sources:
    - provider: eurostat
      code: "namq_10_gdp/Q.CP_MNAC.NSA.P3_S13.{area}"
      areas: [eu]
      frequency: Q
      incomplete: true
      added: true

taxes_less_subsidies:
  title: Taxes less subsidies on products
  kind: flow
  units: millions of national currency per period
  citation: Eurostat, through Datsenko and Fleck
  sources:
    - {provider: eurostat, code: "namq_10_gdp/Q.CP_MNAC.SCA+SA.D21X31.{area}", areas: [euro], frequency: Q}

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

# Britain's are for the public sector without its banks, with interest net of receipts.
# The others' are for general government. No agency adjusts them all, so the studies do.
gov_revenue_nsa:
  title: Government revenue, not seasonally adjusted
  kind: flow
  units: millions of national currency per period
  citation: Office for National Statistics
  sources:
    - provider: ons
      code: economy/governmentpublicsectorandtaxes/publicsectorfinance/timeseries/jw2o/pusf
      areas: [GB]
      frequency: Q
    - {provider: eurostat, code: "gov_10q_ggnfa/Q.MIO_NAC.NSA.S13.TR.{area}", areas: [euro], frequency: Q}
    - provider: eurostat
      code: "gov_10q_ggnfa/Q.MIO_NAC.NSA.S13.TR.{area}"
      areas: [other_eu]
      frequency: Q
      batch: other_eu
      incomplete: true
      added: true

gov_expenditure_nsa:
  title: Government expenditure, with interest, not seasonally adjusted
  kind: flow
  units: millions of national currency per period
  citation: Office for National Statistics
  sources:
    - provider: ons
      code: economy/governmentpublicsectorandtaxes/publicsectorfinance/timeseries/kx5q/pusf
      areas: [GB]
      frequency: Q
      added: true
    - provider: ons
      code: economy/governmentpublicsectorandtaxes/publicsectorfinance/timeseries/jw2q/pusf
      areas: [GB]
      frequency: Q
      minus: economy/governmentpublicsectorandtaxes/publicsectorfinance/timeseries/jw2z/pusf  # net investment which the ONS stores negative
      superseded: true
      note: "British spending is current expenditure plus net investment, which leaves out depreciation; total managed expenditure (KX5Q) has it."
    - {provider: eurostat, code: "gov_10q_ggnfa/Q.MIO_NAC.NSA.S13.TE.{area}", areas: [euro], frequency: Q}
    - provider: eurostat
      code: "gov_10q_ggnfa/Q.MIO_NAC.NSA.S13.TE.{area}"
      areas: [other_eu]
      frequency: Q
      batch: other_eu
      incomplete: true
      added: true

gov_interest_nsa:
  title: Government interest, not seasonally adjusted
  kind: flow
  units: millions of national currency per period
  citation: Office for National Statistics
  sources:
    - provider: ons
      code: economy/governmentpublicsectorandtaxes/publicsectorfinance/timeseries/jw2p/pusf
      areas: [GB]
      frequency: Q
      minus: economy/governmentpublicsectorandtaxes/publicsectorfinance/timeseries/jw2l/pusf
    - {provider: eurostat, code: "gov_10q_ggnfa/Q.MIO_NAC.NSA.S13.D41PAY.{area}", areas: [euro], frequency: Q}
    - provider: eurostat
      code: "gov_10q_ggnfa/Q.MIO_NAC.NSA.S13.D41PAY.{area}"
      areas: [other_eu]
      frequency: Q
      batch: other_eu
      incomplete: true
      added: true

gov_investment_nsa:
  title: Government investment, not seasonally adjusted
  kind: flow
  units: millions of national currency per period
  citation: Eurostat
  sources:
    - provider: eurostat
      code: "gov_10q_ggnfa/Q.MIO_NAC.NSA.S13.P51G.{area}"
      areas: [eu]
      frequency: Q
      incomplete: true
      added: true

gov_debt:
  title: Gross government debt
  kind: stock
  units: millions of national currency, end of period
  citation: Bank for International Settlements
  sources:
    - {provider: bis, code: "WS_TC/2.0/Q.{area}.G.A.N.XDC.A", areas: [ES, GB], frequency: Q, scale: 1.0e-6}
    - {provider: eurostat, code: "gov_10q_ggdebt/Q.GD.S13.MIO_NAC.{area}", areas: [euro], frequency: Q}
    - provider: eurostat
      code: "gov_10q_ggdebt/Q.GD.S13.MIO_NAC.{area}"
      areas: [other_eu]
      frequency: Q
      batch: other_eu
      incomplete: true
      added: true

gov_debt_ratio:
  title: Gross government debt, relative to GDP
  kind: stock
  units: percent of annual GDP, end of period
  citation: Eurostat
  sources:
    - provider: eurostat
      code: "gov_10q_ggdebt/Q.GD.S13.PC_GDP.{area}"
      areas: [eu]
      frequency: Q
      incomplete: true
      added: true

# The annual accounts begin in 1995, earlier than most members' quarterly ones.
gov_revenue_annual:
  title: General government revenue, annual accounts
  kind: flow
  units: millions of national currency per period
  citation: Eurostat
  sources:
    - provider: eurostat
      code: "gov_10a_main/A.MIO_NAC.S13.TR.{area}"
      areas: [eu]
      frequency: Y
      incomplete: true
      added: true

gov_expenditure_annual:
  title: General government expenditure, with interest, annual accounts
  kind: flow
  units: millions of national currency per period
  citation: Eurostat
  sources:
    - provider: eurostat
      code: "gov_10a_main/A.MIO_NAC.S13.TE.{area}"
      areas: [eu]
      frequency: Y
      incomplete: true
      added: true

gov_interest_annual:
  title: General government interest, annual accounts
  kind: flow
  units: millions of national currency per period
  citation: Eurostat
  sources:
    - provider: eurostat
      code: "gov_10a_main/A.MIO_NAC.S13.D41PAY.{area}"
      areas: [eu]
      frequency: Y
      incomplete: true
      added: true

gov_investment_annual:
  title: General government investment, annual accounts
  kind: flow
  units: millions of national currency per period
  citation: Eurostat
  sources:
    - provider: eurostat
      code: "gov_10a_main/A.MIO_NAC.S13.P51G.{area}"
      areas: [eu]
      frequency: Y
      incomplete: true
      added: true

gov_debt_annual:
  title: Gross government debt, annual accounts
  kind: stock
  units: millions of national currency, end of period
  citation: Eurostat
  sources:
    - provider: eurostat
      code: "gov_10dd_edpt1/A.MIO_NAC.S13.GD.{area}"
      areas: [eu]
      frequency: Y
      incomplete: true
      added: true

euribor_3m:
  title: Three-month Euribor
  kind: rate
  units: percent a year
  sources:
    - {provider: ecb, code: "FM/M.{area}.EUR.RT.MM.EURIBOR3MD_.HSTA", areas: [EA], frequency: M, added: true}

short_rate:
  title: Short-term interest rate
  kind: rate
  units: percent a year
  citation: OECD and ECB
  sources:
    - {provider: fred, code: TB3MS, frequency: M}
    - provider: oecd
      code: "OECD.SDD.STES,DSD_STES@DF_FINMARK,4.0/{area}.M.IRSTCI.PA._Z._Z._Z._Z.N"
      areas: [ES, GB, IT]
      frequency: M
    - provider: oecd
      code: "OECD.SDD.STES,DSD_STES@DF_FINMARK,4.0/{area}.M.IR3TIB.PA._Z._Z._Z._Z.N"
      areas: [DE]
      frequency: M
      added: true
    - provider: oecd
      code: "OECD.SDD.STES,DSD_STES@DF_FINMARK,4.0/{area}.M.IRSTCI.PA._Z._Z._Z._Z.N"
      areas: [DE]
      frequency: M
      superseded: true
      note: "The German short rate is the overnight rate, in place of the three-month rate."
    - {provider: eurostat, code: "irt_st_m/M.IRT_M3.{area}", areas: [EA], frequency: M}

long_rate:
  title: Long-term government bond yield
  kind: rate
  units: percent a year
  citation: OECD
  sources:
    - {provider: fred, code: GS10, frequency: M}
    - provider: oecd
      code: "OECD.SDD.STES,DSD_STES@DF_FINMARK,4.0/{area}.M.IRLT.PA._Z._Z._Z._Z.N"
      areas: [DE, GB]
      frequency: M
    - {provider: eurostat, code: "irt_lt_mcby_m/M.MCBY.{area}", areas: [euro], frequency: M}
    - provider: eurostat
      code: "irt_lt_mcby_m/M.MCBY.{area}"
      areas: [other_eu]
      frequency: M
      batch: other_eu
      incomplete: true
      added: true

share_prices:
  title: Share prices
  kind: price
  units: index
  citation: OECD
  citations: {US: R. Shiller}
  sources:
    - provider: oecd
      code: "OECD.SDD.STES,DSD_STES@DF_FINMARK,4.0/{area}.M.SHARE.IX._Z._Z._Z._Z.N"
      areas: [DE, ES, GB, IT, US]
      frequency: M

house_prices:
  title: House prices
  kind: price
  units: index
  citation: Bank for International Settlements
  citations: {states: Federal Housing Finance Agency}
  sources:
    - {provider: bis, code: "WS_SPP/1.0/Q.{area}.N.628", areas: [DE, ES, GB, IT, US], frequency: Q}
    - {provider: fred, code: USSTHPI, frequency: Q}
    - {provider: fred, code: "{state}STHPI", areas: [states], frequency: Q}

unemployment_rate:
  title: Unemployment rate
  kind: rate
  units: percent
  citation: Office for National Statistics
  citations: {states: U.S. Bureau of Labor Statistics}
  sources:
    - {provider: eurostat, code: "une_rt_m/M.SA.TOTAL.PC_ACT.T.{area}", areas: [euro], frequency: M}
    - {provider: fred, code: UNRATE, frequency: M}
    - {provider: fred, code: LMUNRRTTDEM156S, frequency: M, areas: [DE]}
    - {provider: fred, code: LRHUTTTTITM156S, frequency: M, areas: [IT]}
    - provider: ons
      code: employmentandlabourmarket/peoplenotinwork/unemployment/timeseries/mgsx/lms
      areas: [GB]
      frequency: Q
    - {provider: fred, code: "{state}UR", areas: [states], frequency: M}
