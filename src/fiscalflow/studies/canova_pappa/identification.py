"""Table 1: what each shock does on impact."""

from typing import Any

from fiscalflow.methods.sign_restrictions import SignRestrictions
from fiscalflow.models.arrays import Array
from fiscalflow.studies.canova_pappa.settings import Settings
from fiscalflow.studies.canova_pappa.specs import IMPULSES, VARIABLES

_WORDS = {1: "rises", -1: "falls", 0: "unchanged"}


def impact_signs(settings: Settings) -> dict[str, dict[str, int]]:
    revenue = {"revenue": 1} if settings.g_raises_revenue else {}
    return {
        "G": {"spending": 1, **revenue, "deficit": 1, "output": 1},
        "BB": {"spending": 1, "revenue": 1, "deficit": 0, "output": -1},
        "T": {"spending": 0, "revenue": -1, "deficit": 1, "output": 1},
    }


def table_1(
    shocks: tuple[str, ...], means: Array, rotations: str, settings: Settings, **more: Any
) -> SignRestrictions:
    """The method that finds the shocks, given mean revenue and spending. `more` are its other settings.

    The deficit's response is mean(G) g - mean(T) t. Under pair rotations, each zero is a pair of signs that
    keeps the response within `tolerance` of the fiscal impulse, both in money. A bound in the variable's
    own units would pass any shock that barely moves the budget at all.
    """
    money = {"revenue": means[0] / means[1], "spending": 1.0}
    combinations = {"deficit": {"revenue": -money["revenue"], "spending": 1.0}}
    imposed: dict[str, dict[str, str]] = {shock: {} for shock in shocks}
    for shock in shocks:
        signs, instrument = impact_signs(settings)[shock], VARIABLES[IMPULSES[shock]]
        margin = settings.tolerance * signs[instrument] * money[instrument]
        for name, sign in signs.items():
            if sign or rotations == "uniform":
                imposed[shock][name] = _WORDS[sign]
                continue
            for side, word in ((1, "plus"), (-1, "less")):
                bound, weights = f"{name} {word} its tolerance", combinations.get(name) or {name: money[name]}
                combinations[bound] = weights | {instrument: weights.get(instrument, 0.0) + side * margin}
                imposed[shock][bound] = _WORDS[side]
    scale_by = {shock: VARIABLES[IMPULSES[shock]] for shock in shocks}
    return SignRestrictions(
        order=VARIABLES,
        shocks=imposed,
        combinations=combinations,
        scale_by=scale_by,
        rotations=rotations,
        **more,
    )
