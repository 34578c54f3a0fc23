"""Writes the manual's reference pages and the editors' JSON schemas from the code: `make reference`."""
