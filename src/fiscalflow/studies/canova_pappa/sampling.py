"""One unit's sampling under one specification: the study's task."""

from dataclasses import astuple

import numpy as np

from fiscalflow.models.bands import Band
from fiscalflow.models.errors import ModelError
from fiscalflow.models.signs.panel import ratio_band, scaled_responses
from fiscalflow.models.signs.sampler import NoRotationError, SignDraws, acceptance_share, sample_signs
from fiscalflow.panels.panel import Panels
from fiscalflow.studies.canova_pappa.design import Design, design
from fiscalflow.studies.canova_pappa.identification import restrictions
from fiscalflow.studies.canova_pappa.settings import Settings
from fiscalflow.studies.canova_pappa.specs import IMPULSES, PRICE, REVENUE, VARIABLES, Spec
from fiscalflow.tasks import Arrays

TRIES_AT_ESTIMATE = {"uniform": 20_000, "pair": 100_000}


def sample_unit(
    spec: Spec, unit: str, panels: Panels, settings: Settings, rng: np.random.Generator
) -> Arrays:
    """Results by shock along the last axis, NaN where one was not found. Bands are stacked along the first.

    A variant that the unit's data cannot support returns only `failure`.
    """
    try:
        model = design(spec, unit, panels, settings)
    except ModelError as error:
        if not spec.variant:
            raise
        return {"failure": np.array(str(error))}
    count = len(spec.shocks)
    result = {
        "responses": np.full((4, spec.horizon + 1, len(VARIABLES), count), np.nan),
        "first_year": np.full((4, len(VARIABLES), count), np.nan),
        "variance_share": np.full((4, count), np.nan),
        "sampler": np.full((2, count), np.nan),
        "gdp_shares": model.gdp_shares[[IMPULSES[shock] - REVENUE for shock in spec.shocks]],
    }
    singly = [(shock,) for shock in spec.shocks]
    groups = [spec.shocks]
    if spec.rotations == "pair" or spec.on_baseline_data:
        result["at_estimate"] = np.array(
            _acceptance_at_estimate(spec, model, [*singly, spec.shocks], settings, rng)
        )
    if spec.rotations == "pair":  # as in the paper, a unit has only the shocks that its estimate admits
        groups = [group for group, share in zip(singly, result["at_estimate"][:-1], strict=True) if share]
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
        except NoRotationError as error:
            result["failure"] = np.array(str(error))
            continue
        columns = [spec.shocks.index(shock) for shock in group]
        for name, values in _summarise(spec, draws, settings.level).items():
            result[name][..., columns] = values
        if "series" in result:
            result["series"][:, columns] = draws.shock_series(model.fit)
    return result


def _acceptance_at_estimate(
    spec: Spec, model: Design, groups: list[tuple[str, ...]], settings: Settings, rng: np.random.Generator
) -> list[float]:
    return [
        acceptance_share(
            model.fit,
            restrictions(group, model.means, spec.rotations == "uniform", settings),
            rng,
            tries=TRIES_AT_ESTIMATE[spec.rotations],
            posterior=False,
            rotations=spec.rotations,
        )
        for group in groups
    ]


def _summarise(spec: Spec, draws: SignDraws, level: float) -> Arrays:
    scaled = scaled_responses(draws, {shock: IMPULSES[shock] for shock in draws.shocks})
    if spec.variant == "growth":
        scaled = scaled.cumsum(axis=1)
    bands: dict[str, Band] = {"responses": ratio_band(scaled, draws.weights, level)}
    if spec.on_baseline_data or spec.variant == "aggregate":
        first_year = scaled[:, : spec.union.periods_a_year].sum(axis=1)
        bands["first_year"] = ratio_band(first_year, draws.weights, level)
        bands["variance_share"] = draws.band(draws.variance_shares()[:, spec.horizon - 1, PRICE], level)
    stacked = {name: np.array(astuple(band)) for name, band in bands.items()}
    return stacked | {"sampler": np.array([[draws.acceptance], [draws.effective_draws]])}
