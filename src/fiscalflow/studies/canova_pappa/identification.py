"""Table 1: what each shock does on impact."""

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.signs.restrictions import Restriction
from fiscalflow.studies.canova_pappa.settings import Settings
from fiscalflow.studies.canova_pappa.specs import IMPULSES, OUTPUT, REVENUE, SPENDING, VARIABLES


def impact_signs(settings: Settings) -> dict[str, dict[str, int]]:
    revenue = {"revenue": 1} if settings.g_raises_revenue else {}
    return {
        "G": {"spending": 1, **revenue, "deficit": 1, "output": 1},
        "BB": {"spending": 1, "revenue": 1, "deficit": 0, "output": -1},
        "T": {"spending": 0, "revenue": -1, "deficit": 1, "output": 1},
    }


def restrictions(shocks: tuple[str, ...], means: Array, exact: bool, settings: Settings) -> list[Restriction]:
    """The shocks' restrictions, given mean revenue and spending.

    The deficit's response is mean(G) g - mean(T) t. Unless zeros are `exact`, each is a pair of signs that
    keeps the response within `tolerance` of the fiscal impulse, both in money. A bound in the variable's
    own units would pass any shock that barely moves the budget at all.
    """
    axes = np.eye(len(VARIABLES))
    revenue, spending = means[0] / means[1] * axes[REVENUE], axes[SPENDING]
    weights = {
        "output": axes[OUTPUT],
        "revenue": revenue,
        "spending": spending,
        "deficit": spending - revenue,
    }
    result = []
    for shock in shocks:
        signs, instrument = impact_signs(settings)[shock], VARIABLES[IMPULSES[shock]]
        margin = settings.tolerance * signs[instrument] * weights[instrument]
        for name, sign in signs.items():
            if sign or exact:
                result.append(Restriction(shock, tuple(weights[name]), sign, label=name))
                continue
            for side, word in ((1, "plus"), (-1, "less")):
                bound = tuple(weights[name] + side * margin)
                result.append(Restriction(shock, bound, side, label=f"{name} {word} its tolerance"))
    return result
