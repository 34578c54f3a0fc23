"""Checks against wrong numbers that look right. docs/methods/checks.md describes them.

The Snakefile reads `names` and `size` with a study's settings, so those two import no numerical library.
"""
