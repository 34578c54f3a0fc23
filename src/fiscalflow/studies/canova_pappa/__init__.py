"""Canova and Pappa (2007): fiscal shocks and price differentials in US states and euro countries."""
