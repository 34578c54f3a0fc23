# Blanchard and Perotti's own series. No agency serves them: give them in a file.

authors_net_taxes:
  title: Net taxes, authors' series
  kind: rate
  units: billions of dollars at annual rates
  citation: Blanchard and Perotti (2002), the authors' data

authors_spending:
  title: Government purchases, authors' series
  kind: rate
  units: billions of dollars at annual rates
  citation: Blanchard and Perotti (2002), the authors' data

authors_gdp:
  title: GDP, authors' series
  kind: rate
  units: billions of dollars at annual rates
  citation: Blanchard and Perotti (2002), the authors' data

authors_deflator:
  title: GDP deflator, authors' series
  kind: price
  units: index
  citation: Blanchard and Perotti (2002), the authors' data

authors_population:
  title: Population, authors' series
  kind: count
  units: thousands
  citation: Blanchard and Perotti (2002), the authors' data

authors_tax_elasticity:
  title: Output elasticity of net taxes, authors' series
  kind: rate
  units: elasticity
  citation: Blanchard and Perotti (2002), the authors' data
