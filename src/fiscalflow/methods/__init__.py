"""The public classes, one module each, and what their `fit` returns.

The Snakefile loads a method's module to check a study's settings. So numerical libraries are imported
inside the functions that use them.
"""
