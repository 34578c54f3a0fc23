# yaml-language-server: $schema=../schemas/study.json
# The US tax multiplier from a narrative instrument, on your copy of the authors' data. README.txt lists its columns.
method: proxy_svar
title: Mertens and Ravn (2014)
question: How much does US output fall when federal taxes rise?
trust: The instrument is weak for revenue, so valid bands are far wider than the paper's.

units: [US]
files:
  - path: mertens_ravn_2014.csv
    citation: Mertens and Ravn (2014), Journal of Monetary Economics 68

variables:
  tax: {title: tax revenue, measure: log points}
  spending: {title: federal purchases, measure: log points}
  gdp: {title: output, measure: log points}
  narrative: {title: narrative tax changes}

settings:
  instruments: {tax: narrative}
  lags: 4
  trend_degree: 2
  dummies: [1975Q2]
  bands: percentile          # around least squares, which is the paper's estimate
  draws: 2000
  fiscal: {output: gdp, tax: tax, shares: {tax: 0.1746}, log_scale: 1}

multipliers:
  - table: impulse_multipliers
    where: {per: budget, horizon: 0}
    instrument: tax
    horizon: On impact
    definition: Output per dollar of actual revenue, after output has fed back on it

published_sample: {start: 1950Q1, end: 2006Q4}
scores:
  table_1:
    Output elasticity of tax revenue: {where: {parameter: elasticity.tax.gdp}}
  abstract:
    Tax cut multiplier on impact:
      table: impulse_multipliers
      where: {per: budget, horizon: 0}
      scale: -1
      note: Per dollar of actual revenue, after output has fed back on it.
