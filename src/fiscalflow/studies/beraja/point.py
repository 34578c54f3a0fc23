"""Every factorisation of the VAR's point estimate, and the one that the user pins."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fiscalflow.errors import ConfigError
from fiscalflow.models.counterfactual.mapping import Counterfactuals, Status, policy_counterfactual
from fiscalflow.models.var import VarFit
from fiscalflow.studies.beraja import outcomes
from fiscalflow.studies.beraja.experiments import BUDGET, Rule, has_present_value, no_transfers
from fiscalflow.studies.beraja.sample import Sample
from fiscalflow.studies.beraja.settings import Settings


def factorisations(fit: VarFit, rule: Rule, settings: Settings) -> Counterfactuals:
    result = policy_counterfactual(fit.lag_matrices, fit.covariance, no_transfers(rule, settings))
    failing = result.admissible & ~has_present_value(result) & settings.positive_return
    return replace(result, status=np.where(failing, "gross return too low", result.status))


def describe(result: Counterfactuals, sample: Sample) -> pd.DataFrame:
    roots, budget = result.factorisations.roots, result.structure[:, BUDGET]
    return pd.DataFrame(
        {
            "number": result.factorisations.number,
            "roots_of_p": [_written(row[:3]) for row in roots],
            "roots_of_n": [_written(row[3:]) for row in roots],
            **{name: budget[:, place] for name, place in (("g31", 3), ("g32", 4), ("g33", 5), ("h33", 8))},
            "status": result.status,
            "sd_no_transfers": outcomes.statistics(result, sample)["sd_no_transfers"],
        }
    )


def choose(result: Counterfactuals, number: int) -> Counterfactuals:
    solved = np.isfinite(result.counterfactual.impact).all(axis=(1, 2)) & (result.status != Status.NOT_PINNED)
    allowed = result.factorisations.number[solved].tolist()
    if number not in allowed:
        raise ConfigError(
            f"The setting 'pin' is {number}, but that choice of roots gives no real counterfactual on these "
            f"data. Allowed: {', '.join(map(str, allowed)) or 'none, so remove the setting'}."
        )
    return result[result.factorisations.number == number]


def _written(roots: np.ndarray) -> str:
    """A complex pair is written once."""
    return ", ".join(f"{z.real:.2f}" + (f"±{z.imag:.2f}i" if z.imag else "") for z in roots if z.imag >= 0)
