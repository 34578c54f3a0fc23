"""Fiscal VARs identified by outside estimates of how policy responds to output within the period."""
