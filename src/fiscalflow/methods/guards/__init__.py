"""Checks against wrong numbers that look right. docs/methods/checks.md describes them.

The Snakefile loads `horizons` and `settings` with a study, so those import no numerical library.
"""
