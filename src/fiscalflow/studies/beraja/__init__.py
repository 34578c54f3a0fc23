"""Beraja (2016): how US states would have fared without federal transfers."""
