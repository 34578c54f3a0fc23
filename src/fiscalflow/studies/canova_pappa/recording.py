"""Writing down responses, multipliers, variance shares and the sampler's statistics."""

import numpy as np
import pandas as pd

from fiscalflow.models.bands import Band
from fiscalflow.models.pooling import Pooled
from fiscalflow.results.estimates import Recorder
from fiscalflow.studies.canova_pappa.sampling import SOUGHT
from fiscalflow.studies.canova_pappa.specs import (
    EMPLOYMENT,
    OUTPUT,
    REVENUE,
    VARIABLES,
    Spec,
)
from fiscalflow.tasks import Arrays

MEASURE = "percent, per 1% fiscal impulse"


def _record_responses(recorder: Recorder, name: str, spec: Spec, unit: str, band: Band) -> list[int]:
    """Record the shocks that the unit has, and return their positions. Variants omit the fiscal variables."""
    columns = np.flatnonzero(np.isfinite(band.estimate[0, 0])).tolist()
    shown = len(VARIABLES) if spec.on_baseline_data or spec.variant == "aggregate" else REVENUE
    shocks = [spec.shocks[column] for column in columns]
    recorder.responses(name, unit, shocks, VARIABLES[:shown], band[:, :shown, columns], MEASURE)
    return columns


def _record_multipliers(
    recorder: Recorder, name: str, unit: str, shock: str, first_year: Band, gdp_share: float
) -> None:
    output = first_year[OUTPUT]
    multiplier = Band(
        *(part / gdp_share for part in (output.estimate, output.lower, output.upper, output.sd))
    )
    recorder.parameter(name, unit, f"output_multiplier_{shock}", multiplier)
    recorder.parameter(name, unit, f"employment_multiplier_{shock}", first_year[EMPLOYMENT])


def record_single(
    recorder: Recorder, name: str, spec: Spec, found: dict[str, Arrays], notes: list[str]
) -> None:
    recorder.note(name, *notes)
    for unit, result in found.items():
        for column in _record_responses(recorder, name, spec, unit, Band(*result["responses"])):
            first_year = Band(*result["first_year"][..., column])
            _record_multipliers(
                recorder, name, unit, spec.shocks[column], first_year, result["gdp_shares"][column]
            )


def record_pooled(
    recorder: Recorder,
    name: str,
    spec: Spec,
    found: dict[str, Arrays],
    pooled: Pooled,
    first_year: Band | None,
    notes: list[str],
) -> None:
    """`first_year` is (unit, variable, shock). Without it, only responses are recorded."""
    recorder.note(name, *notes)
    _record_responses(recorder, name, spec, spec.union.code, pooled.average)
    for position, (unit, result) in enumerate(found.items()):
        columns = _record_responses(recorder, name, spec, unit, pooled.units[position])
        if first_year is None:
            continue
        for column in columns:
            shock, share = spec.shocks[column], Band(*result["variance_share"][:, column])
            _record_multipliers(
                recorder, name, unit, shock, first_year[position, :, column], result["gdp_shares"][column]
            )
            recorder.parameter(name, unit, f"price_variance_share_{shock}", share)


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
