"""Thams (2006): Ricardian and non-Ricardian policy in Germany and Spain."""
