"""One unit's sampling under one specification: the study's task."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from statistics import NormalDist
from typing import Any

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band, quantiles
from fiscalflow.models.errors import ModelError
from fiscalflow.models.multipliers import cumulated
from fiscalflow.models.signs.panel import ratio_band, require_spread
from fiscalflow.models.signs.sampler import NoRotationError, acceptance_share
from fiscalflow.models.signs.svar import SignSvar
from fiscalflow.panels.panel import Panels
from fiscalflow.results.reliability import explodes_at
from fiscalflow.studies.canova_pappa.design import design, table_1
from fiscalflow.studies.canova_pappa.settings import Settings
from fiscalflow.studies.canova_pappa.specs import (
    IMPULSES,
    OUTPUT,
    PRICE,
    REVENUE,
    SHOCKS,
    SPENDING,
    TRIES_AT_ESTIMATE,
    VARIABLES,
    Spec,
)
from fiscalflow.studies.guards import ANY_ROOT, doubts
from fiscalflow.tasks import Arrays

SOUGHT = {**{shock: (shock,) for shock in SHOCKS}, "G and T": ("G", "T"), "All three": SHOCKS}
"""The sets of orthogonal shocks that each unit is searched for."""
_SLICES = (np.arange(100) + 0.5) / 100
"""The quantiles that stand for a unit's posterior, each with the same weight."""


def sample_unit(
    spec: Spec, unit: str, panels: Panels, settings: Settings, rng: np.random.Generator
) -> Arrays:
    """Results by shock along the last axis, NaN where one was not found. Bands are stacked along the first.

    A variant or a later window that the unit's data cannot support returns only `failure`.
    """
    groups = [spec.shocks]
    try:
        data = design(spec, unit, panels, settings)
        shown = {"horizon": spec.horizon, "level": settings.level, "root_limit": ANY_ROOT, **data.settings}
        method = cache(lambda shocks: table_1(shocks, data.means, spec.rotations, settings, **shown))
        var = method(spec.shocks).design(data.frame)
        fit = var.fit
    except ModelError as error:
        if spec.name in ("us", "euro"):
            raise
        return {"failure": np.array(str(error))}
    count = len(spec.shocks)
    result = {
        "responses": np.full((4, spec.horizon + 1, len(VARIABLES), count), np.nan),
        "to_pool": np.full((4, spec.horizon + 1, len(VARIABLES), count), np.nan),
        **{
            name: np.full((4, len(VARIABLES), count), np.nan)
            for name in ("year_to_pool", "per_impact", "per_year")
        },
        "two_years": np.full((2, len(_SLICES), count), np.nan),
        "variance_share": np.full((4, count), np.nan),
        "sampler": np.full((2, count), np.nan),
        "limit": np.array(explodes_at(var.largest_root)),
        "gdp_shares": data.gdp_shares[[IMPULSES[shock] - REVENUE for shock in spec.shocks]],
    }
    if not spec.variant:
        found = doubts(method(spec.shocks), data.frame, f"In {unit}")
        result["doubts"] = np.array([note.text for note in found], dtype=str)
    admitted = {}
    if spec.on_baseline_data or spec.rotations == "pair":
        sought = SOUGHT.values() if spec.on_baseline_data else [(shock,) for shock in spec.shocks]
        search: dict[str, Any] = {
            "tries": TRIES_AT_ESTIMATE[spec.rotations],
            "posterior": False,
            "rotations": spec.rotations,
        }
        for group in sought:
            admitted[group] = acceptance_share(fit, method(group).restrictions(VARIABLES), rng, **search)
        result["at_estimate"] = np.array(list(admitted.values()))
    if spec.rotations == "pair":  # as in the paper, a unit has only the shocks that its estimate admits
        groups = [(shock,) for shock in spec.shocks if admitted[(shock,)]]
    if spec.name == "us":
        result["years"] = data.frame.index.year.to_numpy()[var.rows]
        result["series"] = np.full((len(var.rows), count), np.nan)

    wanted = settings.draws if spec.variant in ("", "aggregate") else settings.variant_draws
    for group in groups:
        try:
            model = method(group).estimate(
                data.frame, rng, draws=wanted, budget=wanted * settings.tries_per_draw
            )
            require_spread(model.sampled)
        except NoRotationError as error:
            result["failure"] = np.array(str(error))
            continue
        columns = [spec.shocks.index(shock) for shock in group]
        for name, values in _summarise(spec, model, settings).items():
            result[name][..., columns] = values
        if "series" in result:
            result["series"][:, columns] = model.sampled.shock_series(fit)
    return result


def _summarise(spec: Spec, model: SignSvar, settings: Settings) -> Arrays:
    """Only the bands that are recorded, since sorting the draws is most of the work."""
    draws, level, year = model.draws, settings.level, slice(spec.union.periods_a_year)
    one_sd = replace(model, impulses={}).paths(draws)
    if spec.variant == "growth":
        one_sd = cumulated(one_sd)
    scaled = one_sd * model.sizes(draws)[:, None, None]
    paths = {"to_pool": one_sd if settings.pooled_shock == "one_sd" else scaled}
    if spec.on_baseline_data:
        paths["year_to_pool"] = paths["to_pool"][:, year].sum(axis=1)
    if spec.variant in ("", "aggregate"):
        sums = scaled[:, year].sum(axis=1)
        per_year = sums / impulse_of(sums, model.identified)[:, None]
        paths |= {"responses": scaled, "per_impact": sums, "per_year": per_year}
    bands = {name: ratio_band(values, model.weights, level) for name, values in paths.items()}
    if spec.on_baseline_data:
        shares = replace(model, steps=spec.horizon).shares_of_variance
        bands["variance_share"] = draws.band(lambda some: shares(some)[:, -1, PRICE], level)
    stacked = {name: np.array([*vars(band).values()]) for name, band in bands.items()}
    if not spec.variant and spec.horizon >= 2 * year.stop - 1:
        sums = scaled[:, : 2 * year.stop].sum(axis=1)
        cost = impulse_of(sums, model.identified)
        stacked["two_years"] = np.array(
            [quantiles(x, _SLICES.tolist(), model.weights) for x in (sums[:, OUTPUT] / cost, cost)]
        )
    return stacked | {"sampler": np.array([[model.sampled.acceptance], [model.sampled.effective_draws]])}


def impulse_of(values: Array, shocks: Sequence[str]) -> Array:
    """Each shock's rise in spending or fall in revenue, from (..., variable, shock) to (..., shock)."""
    rows = np.array([IMPULSES[shock] for shock in shocks])
    return values[..., rows, np.arange(len(shocks))] * np.where(rows == SPENDING, 1, -1)


def per_impulse(band: Band, base: Band, shocks: Sequence[str], level: float) -> Band:
    """`band` over the impulse in `base`; both are (..., variable, shock). NaN where that is not positive.

    The band is the delta method's, with the two taken as independent. An impulse over itself is exactly 1.
    """
    size, doubt = (impulse_of(part, shocks)[..., None, :] for part in (base.estimate, base.sd))
    size = np.where(size > 0, size, np.nan)
    ratio = band.estimate / size
    itself = (np.abs(band.estimate) == size) & (band.sd == np.abs(doubt))
    sd = np.where(itself, 0.0, np.hypot(band.sd, ratio * doubt) / size)
    return Band.around(ratio, sd, NormalDist().inv_cdf((1 + level) / 2))


def per_impact(responses: Band, shocks: Sequence[str], level: float) -> Band:
    """Responses, as (..., horizon, variable, shock), over the impulse on impact."""
    return per_impulse(responses, responses[..., :1, :, :], shocks, level)
