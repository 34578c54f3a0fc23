"""Validated configuration. Light imports only: the Snakefile loads it on every run."""
