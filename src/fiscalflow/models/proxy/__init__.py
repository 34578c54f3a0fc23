"""Shocks identified by external instruments. Start from `model.estimate_proxy`."""
