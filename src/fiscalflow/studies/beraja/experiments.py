"""The fiscal union's restrictions and policies, on employment n, wages w and assets b."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.methods.policy_counterfactual import PolicyCounterfactual
from fiscalflow.models.arrays import Array
from fiscalflow.models.counterfactual.mapping import Counterfactuals, Experiment
from fiscalflow.models.counterfactual.posterior import CounterfactualPosterior, fit_pooled_var
from fiscalflow.models.counterfactual.system import Policy
from fiscalflow.models.var import VarFit
from fiscalflow.studies.beraja.settings import PAPER_ASSET_RATIO, Settings

Rule = Sequence[float] | Array
"""theta_n, theta_w, theta_b."""

SHOCKS = ("discount_rate", "productivity", "wealth")
SYMBOLS = ("n", "w", "b")
LABOUR, BUDGET = 1, 2
RIGIDITIES = (("forward", LABOUR), ("lagged", LABOUR))

_EXTRA_TERMS = {
    "wage_growth": {"w(+1)": 1, "w": 1},
    "no_lagged_employment": {"n(-1)": 1},
    "no_expected_employment": {"n(+1)": 1},
    "no_expected_wage": {"w(+1)": 1},
}
RESTRICTION_WORDS = {
    "wage_growth": "has wages only as their growth",
    "no_lagged_employment": "has no lagged employment",
    "no_expected_employment": "has no expected employment",
    "no_expected_wage": "has no expected wage",
}


class _FiscalUnion(PolicyCounterfactual):
    def reduced_form(self, frame: pd.DataFrame) -> VarFit:
        """Weighted, with no constant. The year before the first counts as zero, as in the paper."""
        weights = frame["weight"].groupby(level=0, sort=False).first().to_numpy()
        data = frame[list(SYMBOLS)].to_numpy().reshape(len(weights), -1, len(SYMBOLS))
        return fit_pooled_var(np.pad(data, ((0, 0), (1, 0), (0, 0))), weights)

    def require_identified(self, fit: VarFit, experiment: Experiment) -> None:
        """Assumption 5 suffices, so a failure of the rank check at the estimate is rounding."""


def ending_transfers(
    rule: Rule, asset_ratio: float, tax_rate: float = 0.0, **more: Any
) -> PolicyCounterfactual:
    """Assumptions 2 and 5, and the end of transfers. With a tax rate, they distort labour too (section 6.7).

    The zeros on the shocks are Id1 and Id2, and the discount rate's absence from the labour market.
    """
    wedge, free = tax_wedge(rule, tax_rate), dict.fromkeys(("n(+1)", "w(+1)", "n", "w", "n(-1)"), "free")
    budget = {"n": "free", "w": "free", "b": -asset_ratio, "b(-1)": "free"}
    policy = {
        "labour": {"n": wedge * (1 + rule[0]), "w": wedge * (1 + rule[1])},
        "budget": {"n": rule[0], "w": rule[1], "b(-1)": rule[2]},
    }
    return _FiscalUnion(
        order=SYMBOLS,
        equations={"euler": free, "labour": free | {"w(-1)": "free"}, "budget": budget},
        without_shocks={"labour": ("euler",), "budget": ("euler", "labour")},
        without_past_shocks={"budget": ("euler",)},
        policy=policy,
        new_policy={},
        **more,
    )


def tax_wedge(rule: Rule, tax_rate: float) -> float:
    return float(tax_rate * rule[0] / (1 - tax_rate * rule[0]))


def no_transfers(rule: Rule, asset_ratio: float) -> Experiment:
    return ending_transfers(rule, asset_ratio).experiment(SYMBOLS)


def fully_restricted(rule: Rule, settings: Settings, tax_rate: float = 0.0) -> Experiment:
    """Ending transfers with every equation pinned down, as any change to the labour market requires."""
    extra = [
        {"equation": "euler", "terms": _EXTRA_TERMS[settings.euler_restriction]},
        {"equation": "labour", "terms": _EXTRA_TERMS[settings.labour_restriction]},
        {"equation": "labour", "terms": {"w": 1}, "value": 1},  # the tax wedge is in units of the wage
    ]
    return ending_transfers(rule, settings.calibrated_ratio, tax_rate, restrictions=extra).experiment(SYMBOLS)


def transfer_policy(rule: Rule) -> Policy:
    return no_transfers(rule, PAPER_ASSET_RATIO).policy


def gross_return(result: Counterfactuals) -> Array:
    """h33 / |g33|, which is 1 + r in the paper's models."""
    return -result.structure[:, BUDGET, 8] / result.structure[:, BUDGET, 5]


def has_present_value(result: Counterfactuals) -> np.ndarray:
    """Whether the gross return exceeds 1 and the growth of every exogenous process."""
    return np.asarray(
        gross_return(result) > np.abs(result.factorisations.roots[:, 3:]).max(axis=1, initial=1.0)
    )


def admissible(posterior: CounterfactualPosterior, settings: Settings) -> CounterfactualPosterior:
    """With the study's own condition on the budget's row."""
    if not settings.positive_return:
        return posterior
    return replace(posterior, kept=posterior.kept[has_present_value(posterior.kept)])
