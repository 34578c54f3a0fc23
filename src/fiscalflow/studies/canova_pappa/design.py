"""From a unit's levels to its VAR (section 1)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.config.study import Window
from fiscalflow.methods.sign_restrictions import SignRestrictions
from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var import least_squares
from fiscalflow.models.var_design import VarDesign
from fiscalflow.panels.panel import Panels
from fiscalflow.periods import extended, outside
from fiscalflow.studies.canova_pappa.settings import TAX_KINDS, Settings
from fiscalflow.studies.canova_pappa.specs import IMPULSES, OUTPUT, REVENUE, US, VARIABLES, Spec

Levels = dict[str, Array]
_WORDS = {1: "rises", -1: "falls", 0: "unchanged"}


@dataclass(frozen=True)
class Design:
    frame: pd.DataFrame
    settings: dict[str, Any]
    """Those of the method that say how the frame becomes a VAR."""
    means: Array
    """Mean revenue and spending in the VAR's own measure, which weigh their responses in the deficit."""
    gdp_shares: Array
    """Mean revenue and spending as shares of GDP."""


def design(spec: Spec, unit: str, panels: Panels, settings: Settings) -> Design:
    """The five variables are 100 times logs, in the order of `VARIABLES`."""
    variant, frames = spec.variant, panels[spec.panel].frames
    local, union = _levels(frames[unit]), _levels(frames[spec.union.code])
    periods = frames[unit].index
    if variant == "deflator":
        local["price"], union["price"] = local["deflator"], union["deflator"]
    elif variant == "aggregate":
        local |= _levels(panels["federal"].frame)
    elif variant in TAX_KINDS:
        local["revenue"] = panels[variant].frames[unit][variant].to_numpy()
        if (local["revenue"] <= 0).any():
            raise ModelError("The tax is not levied in every year.")
    elif spec.supplement == "federal":
        federal = _levels(panels["federal"].frame)
        local |= {f"peer_{name}": federal[name] / union["price"] / union["population"] for name in federal}
    if variant in ("regional_prices", "purged_region", "purged_union") and "peer_revenue" not in local:
        raise ModelError("No other member of its region or union has data.")

    exclude = [*settings.exclude, *filter(None, [pension_years(spec, settings)])]
    if variant.startswith("from_"):
        exclude.append(Window(end=str(int(variant.removeprefix("from_")) - 1)))
    if variant == "growth":  # a change needs the period before
        exclude = [extended(window, periods.freqstr[0], after=1) for window in exclude]
        exclude.append(Window(end=str(periods[0])))
    keep = outside(periods, exclude)
    nominal = np.column_stack([local["revenue"], local["spending"]])
    people = 1.0 if variant == "growth" else local["population"]
    fiscal = nominal / (local["gdp"] if variant == "shares" else local["price"] * people)[:, None]
    data = 100 * np.log(np.column_stack([_relative(variant, local, union), fiscal]))
    if variant.startswith("purged"):
        peers = np.column_stack(
            [np.ones(len(data)), np.log(local["peer_revenue"]), np.log(local["peer_spending"])]
        )
        data[:, REVENUE:] -= peers @ least_squares(data[keep, REVENUE:], peers[keep]).coefficients
    if variant == "growth":
        data = np.diff(data, axis=0, prepend=np.nan)

    exogenous = {name: union[name] for name in ("interest_rate", "oil_price")}
    if "debt" in local:
        debt = np.log(local["debt"] / local["price"] / local["population"])
        exogenous |= {"federal_deficit": union["deficit"], "debt": debt}
    frame = pd.DataFrame(np.column_stack([data, *exogenous.values()]), periods, [*VARIABLES, *exogenous])
    lags = 2 if variant == "two_lags" else settings.lags
    terms = {"lags": lags, "exogenous": tuple(exogenous), "exclude": tuple(exclude)}
    shares = nominal[keep] / local["gdp"][keep, None]
    return Design(frame, terms, fiscal[keep].mean(axis=0), shares.mean(axis=0))


def pension_years(spec: Spec, settings: Settings) -> Window | None:
    """The years left out because total state revenue counts pension funds' investment results."""
    total_revenue = spec.union is US and spec.variant not in (*TAX_KINDS, "aggregate")
    return settings.pension_losses if total_revenue else None


def _levels(frame: pd.DataFrame) -> Levels:
    return dict(zip(frame.columns, frame.to_numpy().T, strict=True))


def _relative(variant: str, local: Levels, union: Levels) -> Array:
    """Prices, output and employment, as ratios to the union's unless the variant says otherwise."""

    def of(area: Levels, price: str = "price") -> Array:
        people = 1.0 if variant == "growth" else area["population"]
        return np.column_stack([area[price], area["output"] / people, area["employment"]])

    own, scale = of(local, "region_price" if variant == "regional_prices" else "price"), of(union)
    if variant == "unscaled":
        scale[:, OUTPUT:] = 1.0
    return own if variant == "aggregate" else own / scale


def impact_signs(settings: Settings) -> dict[str, dict[str, int]]:
    revenue = {"revenue": 1} if settings.g_raises_revenue else {}
    return {
        "G": {"spending": 1, **revenue, "deficit": 1, "output": 1},
        "BB": {"spending": 1, "revenue": 1, "deficit": 0, "output": -1},
        "T": {"spending": 0, "revenue": -1, "deficit": 1, "output": 1},
    }


class _PapersVar(SignRestrictions):
    def design(self, frame: pd.DataFrame, **parts: Any) -> VarDesign:
        return super().design(frame, triangular_root=False, **parts)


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
    return _PapersVar(
        order=VARIABLES,
        shocks=imposed,
        combinations=combinations,
        scale_by=scale_by,
        rotations=rotations,
        **more,
    )
