"""Policy-rule counterfactuals from a VAR(2) and linear restrictions on the structure behind it.

Start at `mapping.policy_counterfactual` for one VAR, or `posterior.counterfactual_posterior` for data.
"""
