"""Writing down responses, multipliers, variance shares and the sampler's statistics."""

from dataclasses import astuple, replace
from statistics import median_low

import numpy as np
import pandas as pd

from fiscalflow.models.bands import Band, quantile_band
from fiscalflow.models.pooling import Pooled
from fiscalflow.notes import Note
from fiscalflow.results.estimates import Recorder
from fiscalflow.studies.canova_pappa.sampling import SOUGHT, per_impact, per_impulse
from fiscalflow.studies.canova_pappa.specs import (
    EMPLOYMENT,
    EURO,
    OUTPUT,
    REVENUE,
    VARIABLES,
    Spec,
)
from fiscalflow.tasks import Arrays

MEASURE = "percent, per 1% fiscal impulse"


def _record_responses(
    recorder: Recorder, name: str, spec: Spec, unit: str, band: Band, limit: float
) -> list[int]:
    """Record the shocks that the unit has, and return their positions. Variants omit the fiscal variables."""
    columns = np.flatnonzero(np.isfinite(band.estimate[0, 0])).tolist()
    shown = len(VARIABLES) if spec.on_baseline_data or spec.variant == "aggregate" else REVENUE
    shocks = [spec.shocks[column] for column in columns]
    recorder.responses(name, unit, shocks, VARIABLES[:shown], band[:, :shown, columns], MEASURE, limit)
    return columns


def median_limit(found: dict[str, Arrays]) -> float:
    """Each unit's paths stop at its own explosive root's limit, and the average's at the median of those."""
    return median_low(float(result["limit"]) for result in found.values())


def _record_multipliers(
    recorder: Recorder, name: str, spec: Spec, unit: str, column: int, sums: dict[str, Band], gdp_share: float
) -> None:
    """`sums` has the first year's responses `per_year`, of the fiscal variable, and `per_impact`."""
    kinds = {"multiplier": "per_year"} | ({"per_impact": "per_impact"} if spec.union is EURO else {})
    for kind, key in kinds.items():
        output, employment = sums[key][OUTPUT, column], sums[key][EMPLOYMENT, column]
        if np.isfinite(output.estimate):
            in_money = Band(*(part / gdp_share for part in astuple(output)))
            recorder.parameter(name, unit, f"output_{kind}_{spec.shocks[column]}", in_money)
            recorder.parameter(name, unit, f"employment_{kind}_{spec.shocks[column]}", employment)


def record_single(
    recorder: Recorder, name: str, spec: Spec, found: dict[str, Arrays], notes: list[Note | str]
) -> None:
    recorder.note(name, *notes)
    for unit, result in found.items():
        for column in _record_responses(
            recorder, name, spec, unit, Band(*result["responses"]), float(result["limit"])
        ):
            sums = {key: Band(*result[key]) for key in ("per_year", "per_impact")}
            _record_multipliers(recorder, name, spec, unit, column, sums, result["gdp_shares"][column])


def record_pooled(
    recorder: Recorder,
    name: str,
    spec: Spec,
    found: dict[str, Arrays],
    pooled: Pooled,
    first_year: Band | None,
    notes: list[Note | str],
    level: float,
) -> None:
    """Scale and record. `first_year` is (unit, variable, shock). Without it, only responses are recorded."""
    recorder.note(name, *notes)
    average = per_impact(pooled.average, spec.shocks, level)
    _record_responses(recorder, name, spec, spec.union.code, average, median_limit(found))
    for position, (unit, result) in enumerate(found.items()):
        own = pooled.units[position]
        columns = _record_responses(
            recorder, name, spec, unit, per_impact(own, spec.shocks, level), float(result["limit"])
        )
        if first_year is None:
            continue
        year = first_year[position]
        bases = {"per_year": year, "per_impact": own[0]}
        sums = {key: per_impulse(year, base, spec.shocks, level) for key, base in bases.items()}
        for column in columns:
            shock, share = spec.shocks[column], Band(*result["variance_share"][:, column])
            _record_multipliers(recorder, name, spec, unit, column, sums, result["gdp_shares"][column])
            recorder.parameter(name, unit, f"price_variance_share_{shock}", share)


def record_two_years(recorder: Recorder, spec: Spec, found: dict[str, Arrays], level: float) -> None:
    """The cumulative multiplier of a unit that is picked at random, from the units' own posteriors.

    Their doubt comes mostly from the rotations, which is the same in all and does not average out.
    """
    for column, shock in enumerate(spec.shocks):
        ratios, costs = np.hstack(
            [one["two_years"][..., column] / [[one["gdp_shares"][column]], [1]] for one in found.values()]
        )
        for name, values in (("multiplier", ratios), ("cost", costs)):
            if len(known := values[np.isfinite(values)]):
                band = replace(quantile_band(known, level), sd=np.array(np.nan))
                recorder.parameter(spec.name, spec.union.code, f"two_year_{name}_{shock}", band)


def record_search(recorder: Recorder, spec: Spec, results: dict[str, Arrays]) -> None:
    rows = [
        (unit, shock, *result["sampler"][:, column])
        for unit, result in results.items()
        for column, shock in enumerate(spec.shocks if "sampler" in result else ())
    ]
    if rows:
        frame = pd.DataFrame(rows, columns=["unit", "shock", "acceptance", "effective_draws"])
        recorder.detail("sampler", frame.dropna(), spec=spec.name)
    searched = {unit: result["at_estimate"] for unit, result in results.items() if "at_estimate" in result}
    if spec.on_baseline_data and searched:
        shares = pd.DataFrame(list(searched.values()), columns=list(SOUGHT))
        recorder.detail(
            "at_estimate", shares.assign(unit=list(searched)), panel=spec.panel, rotations=spec.rotations
        )
