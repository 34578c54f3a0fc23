"""Pooling over states or countries: each unit leaves its evidence, and `combine` weighs them together."""
