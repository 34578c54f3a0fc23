"""The fiscal union's restrictions and policies, on employment n, wages w and assets b."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.counterfactual.mapping import Counterfactuals, Experiment
from fiscalflow.models.counterfactual.posterior import CounterfactualPosterior
from fiscalflow.models.counterfactual.restrictions import FREE, Restriction, fixed
from fiscalflow.models.counterfactual.system import NO_POLICY, Policy
from fiscalflow.studies.beraja.settings import Settings

Rule = Sequence[float] | Array
"""theta_n, theta_w, theta_b."""

SHOCKS = ("discount_rate", "productivity", "wealth")
EULER, LABOUR, BUDGET = range(3)
RIGIDITIES = (("forward", LABOUR), ("lagged", LABOUR))

_EXTRA_TERMS = {
    "wage_growth": {("forward", 1): 1.0, ("current", 1): 1.0},
    "no_lagged_employment": {("lagged", 0): 1.0},
    "no_expected_employment": {("forward", 0): 1.0},
    "no_expected_wage": {("forward", 1): 1.0},
}
RESTRICTION_WORDS = {
    "wage_growth": "has wages only as their growth",
    "no_lagged_employment": "has no lagged employment",
    "no_expected_employment": "has no expected employment",
    "no_expected_wage": "has no expected wage",
}


def assumption_5(asset_ratio: float) -> list[Restriction]:
    """The zeros on the shocks are Id1 and Id2, and the discount rate's absence from the labour market."""
    x = FREE
    return fixed(
        forward=[[x, x, 0], [x, x, 0], [0.0, 0.0, 0.0]],
        current=[[x, x, 0], [x, x, 0], [x, x, -asset_ratio]],
        lagged=[[x, 0, 0], [x, x, 0], [0, 0, x]],
        shocks=[[x, x, x], [0, x, x], [0, 0, x]],
        past_shocks=[[x, x, x], [x, x, x], [0, x, x]],
    )


def transfer_policy(rule: Rule, tax_rate: float = 0.0) -> Policy:
    """Assumption 2. With a tax rate, the rule also distorts the labour market (section 6.7)."""
    wedge = tax_wedge(rule, tax_rate)
    current = [[0.0, 0.0, 0.0], [wedge * (1 + rule[0]), wedge * (1 + rule[1]), 0], [rule[0], rule[1], 0]]
    return Policy(current=current, lagged=np.diag([0, 0, rule[2]]))


def tax_wedge(rule: Rule, tax_rate: float) -> float:
    return float(tax_rate * rule[0] / (1 - tax_rate * rule[0]))


def no_transfers(rule: Rule, settings: Settings) -> Experiment:
    return Experiment(transfer_policy(rule), NO_POLICY, assumption_5(settings.calibrated_ratio))


def fully_restricted(rule: Rule, settings: Settings, tax_rate: float = 0.0) -> Experiment:
    """Ending transfers with every equation pinned down, as any change to the labour market requires."""
    extra = [
        Restriction(EULER, _EXTRA_TERMS[settings.euler_restriction]),
        Restriction(LABOUR, _EXTRA_TERMS[settings.labour_restriction]),
        Restriction(LABOUR, {("current", 1): 1.0}, 1.0),  # the tax wedge is in units of the wage
    ]
    return Experiment(
        transfer_policy(rule, tax_rate), NO_POLICY, [*assumption_5(settings.calibrated_ratio), *extra]
    )


def gross_return(result: Counterfactuals) -> Array:
    """h33 / |g33|, which is 1 + r in the paper's models."""
    return -result.structure[:, BUDGET, 8] / result.structure[:, BUDGET, 5]


def has_present_value(result: Counterfactuals) -> np.ndarray:
    """Whether the gross return exceeds 1 and the growth of every exogenous process."""
    return np.asarray(
        gross_return(result) > np.abs(result.factorisations.roots[:, 3:]).max(axis=1, initial=1.0)
    )


def admissible(
    candidates: CounterfactualPosterior, experiment: Experiment, settings: Settings
) -> CounterfactualPosterior:
    posterior = candidates.under(experiment)
    if not settings.positive_return:
        return posterior
    return replace(posterior, kept=posterior.kept[has_present_value(posterior.kept)])
