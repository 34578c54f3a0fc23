"""Checks against wrong numbers that look right. docs/methods/checks.md describes them."""
