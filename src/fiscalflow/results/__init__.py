"""Estimates, tables and figures, and the writers of their files."""
