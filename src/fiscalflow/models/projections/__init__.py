"""Local projections: a regression for each horizon, for one series or a panel."""
