"""Afonso and Sousa (2009): fiscal policy, housing and stock prices."""
