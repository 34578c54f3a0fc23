"""Estimates, and the records in which a study sums them up."""
