"""Debt sustainability in levels and by year, as the European Commission calculates it."""
