# Only users supply this one. Without it, the `thams` study takes debt alone as the government's liabilities.

currency_in_circulation:
  title: Currency in circulation
  kind: stock
  units: millions of national currency, end of period
  citation: Supplied by the user
