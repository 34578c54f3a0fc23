"""One unit's sampling under one specification: the study's task."""

from dataclasses import astuple

import numpy as np

from fiscalflow.models.bands import Band
from fiscalflow.models.errors import ModelError
from fiscalflow.models.signs.panel import ratio_band, require_spread, scaled_responses
from fiscalflow.models.signs.sampler import NoRotationError, SignDraws, acceptance_share, sample_signs
from fiscalflow.panels.panel import Panels
from fiscalflow.studies.canova_pappa.design import Design, design
from fiscalflow.studies.canova_pappa.identification import restrictions
from fiscalflow.studies.canova_pappa.scaling import impulse_of
from fiscalflow.studies.canova_pappa.settings import Settings
from fiscalflow.studies.canova_pappa.specs import (
    IMPULSES,
    PRICE,
    REVENUE,
    SHOCKS,
    TRIES_AT_ESTIMATE,
    VARIABLES,
    Spec,
)
from fiscalflow.tasks import Arrays

SOUGHT = {**{shock: (shock,) for shock in SHOCKS}, "G and T": ("G", "T"), "All three": SHOCKS}
"""The sets of orthogonal shocks that each unit is searched for."""


def sample_unit(
    spec: Spec, unit: str, panels: Panels, settings: Settings, rng: np.random.Generator
) -> Arrays:
    """Results by shock along the last axis, NaN where one was not found. Bands are stacked along the first.

    A variant or a later window that the unit's data cannot support returns only `failure`.
    """
    try:
        model = design(spec, unit, panels, settings)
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
        "variance_share": np.full((4, count), np.nan),
        "sampler": np.full((2, count), np.nan),
        "gdp_shares": model.gdp_shares[[IMPULSES[shock] - REVENUE for shock in spec.shocks]],
    }
    admitted = {}
    if spec.on_baseline_data or spec.rotations == "pair":
        sought = SOUGHT.values() if spec.on_baseline_data else [(shock,) for shock in spec.shocks]
        admitted = {group: _acceptance_at_estimate(spec, model, group, settings, rng) for group in sought}
        result["at_estimate"] = np.array(list(admitted.values()))
    groups = [spec.shocks]
    if spec.rotations == "pair":  # as in the paper, a unit has only the shocks that its estimate admits
        groups = [(shock,) for shock in spec.shocks if admitted[(shock,)]]
    if spec.name == "us":
        result["years"] = model.periods.year.to_numpy()
        result["series"] = np.full((len(model.periods), count), np.nan)

    wanted = settings.draws if spec.variant in ("", "aggregate") else settings.variant_draws
    for group in groups:
        try:
            draws = sample_signs(
                model.fit,
                restrictions(group, model.means, spec.rotations == "uniform", settings),
                rng,
                draws=wanted,
                steps=spec.horizon + 1,
                rotations=spec.rotations,
                budget=wanted * settings.tries_per_draw,
            )
            require_spread(draws)
        except NoRotationError as error:
            result["failure"] = np.array(str(error))
            continue
        columns = [spec.shocks.index(shock) for shock in group]
        for name, values in _summarise(spec, draws, settings).items():
            result[name][..., columns] = values
        if "series" in result:
            result["series"][:, columns] = draws.shock_series(model.fit)
    return result


def _acceptance_at_estimate(
    spec: Spec, model: Design, shocks: tuple[str, ...], settings: Settings, rng: np.random.Generator
) -> float:
    rules = restrictions(shocks, model.means, spec.rotations == "uniform", settings)
    tries = TRIES_AT_ESTIMATE[spec.rotations]
    return acceptance_share(model.fit, rules, rng, tries=tries, posterior=False, rotations=spec.rotations)


def _summarise(spec: Spec, draws: SignDraws, settings: Settings) -> Arrays:
    level, scaled = (
        settings.level,
        scaled_responses(draws, {shock: IMPULSES[shock] for shock in draws.shocks}),
    )
    to_pool = draws.responses if settings.pooled_shock == "one_sd" else scaled
    if spec.variant == "growth":
        scaled, to_pool = scaled.cumsum(axis=1), to_pool.cumsum(axis=1)
    paths = {"responses": scaled, "to_pool": to_pool}
    if spec.on_baseline_data or spec.variant == "aggregate":
        year = slice(spec.union.periods_a_year)
        sums = scaled[:, year].sum(axis=1)
        paths |= {"per_impact": sums, "year_to_pool": to_pool[:, year].sum(axis=1)}
        paths["per_year"] = sums / impulse_of(sums, draws.shocks)[:, None]
    bands: dict[str, Band] = {
        name: ratio_band(values, draws.weights, level) for name, values in paths.items()
    }
    if "per_year" in bands:
        bands["variance_share"] = draws.band(draws.variance_shares()[:, spec.horizon - 1, PRICE], level)
    stacked = {name: np.array(astuple(band)) for name, band in bands.items()}
    return stacked | {"sampler": np.array([[draws.acceptance], [draws.effective_draws]])}
