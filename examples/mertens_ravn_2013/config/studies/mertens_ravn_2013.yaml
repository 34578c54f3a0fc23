# yaml-language-server: $schema=../schemas/study.json
# Personal and corporate taxes, each with its instrument, on your copy of the authors' data. See README.txt.
method: proxy_svar
title: Mertens and Ravn (2013)
question: How much does US output fall when the personal or the corporate tax rate rises?
trust: Each instrument has few events and is weak, so valid bands are far wider than the paper's.

units: [US]
files:
  - path: mertens_ravn_2013.csv
    citation: Mertens and Ravn (2013), American Economic Review 103(4)

# The rates are fractions and the rest logs, so a response to one unit is also percent per percentage point.
variables:
  APITR: {title: personal tax rate, measure: points}
  ACITR: {title: corporate tax rate, measure: points}
  PITB: {title: personal tax base, measure: percent}
  CITB: {title: corporate tax base, measure: percent}
  GOV: {title: federal purchases, measure: percent}
  RGDP: {title: output, measure: percent}
  DEBT: {title: debt, measure: percent}
  m_PI: {title: personal tax changes}
  m_CI: {title: corporate tax changes}

# The paper's headline for each rate has that rate ordered second.
settings:
  instruments: {APITR: m_PI, ACITR: m_CI}
  order: [ACITR, APITR, PITB, CITB, GOV, RGDP, DEBT]
  lags: 4
  bands: percentile          # around least squares, which is the paper's estimate

variants:
  corporate_second:
    title: Corporate rate ordered second
    settings: {order: [APITR, ACITR, PITB, CITB, GOV, RGDP, DEBT]}

published_sample: {start: 1950Q1, end: 2006Q4}
scores:
  introduction:
    Output on impact of a personal cut: &cut
      table: responses
      where: {shock: APITR, variable: RGDP, horizon: 0}
      scale: -1
    Output in the third quarter of a personal cut: {<<: *cut, where: {shock: APITR, variable: RGDP, horizon: 2}}
    Output on impact of a corporate cut:
      {<<: *cut, variant: corporate_second, where: {shock: ACITR, variable: RGDP, horizon: 0}}
    Output a year after a corporate cut:
      {<<: *cut, variant: corporate_second, where: {shock: ACITR, variable: RGDP, horizon: 4}}
  table_1:
    Reliability (smaller eigenvalue): {where: {parameter: reliability.1}}
    Reliability (larger eigenvalue): {where: {parameter: reliability.2}}
