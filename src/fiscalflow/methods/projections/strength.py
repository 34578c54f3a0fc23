"""The strength of a projection's instruments: its tables and warnings."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.methods.projections.fit import FittedProjections, Paths
from fiscalflow.methods.projections.settings import ProjectionSettings
from fiscalflow.models.projections.covariance import WIDEST, Errors
from fiscalflow.models.projections.estimation import Coefficient
from fiscalflow.notes import Note
from fiscalflow.results.names import LINEAR
from fiscalflow.results.unit_record import UnitRecord
from fiscalflow.words import listed

_MANY_INSTRUMENTS = 10
_CLASSICAL_LIMIT = 10.0


def record_strength(method: ProjectionSettings, model: FittedProjections, out: UnitRecord) -> None:
    _instruments(method, model, out)
    if model.multipliers and method.horizon and (weak := _weak(_first_stages(model.responses, model.errors))):
        remedy = "set 'responses_to' to instrument" if len(method.used) == 1 else "read the multipliers"
        out.warn(
            Note(
                f"The instruments hardly move '{model.impulse}' on impact, so responses to one unit of "
                f"it are unreliable {weak}.",
                "weak_instruments",
                f"Instead, {remedy}.",
            ),
            topic="responses",
        )


def each_path(outcomes: Mapping[str, Paths]) -> Iterator[tuple[str, str, list[Coefficient]]]:
    return ((name, state, path) for name, paths in outcomes.items() for state, path in paths.states.items())


def is_measurable(fit: Coefficient, errors: Errors) -> bool:
    """Whether there are enough independent terms for a robust covariance of all the instruments' moments."""
    if errors.by_unit:
        terms = fit.rows.any(axis=1).sum()
    else:
        terms = fit.rows.sum() if errors.kind == "robust" else fit.rows.any(axis=0).sum() / fit.bandwidth
    return bool(fit.reduced_form.count <= max(terms / 2, 1 + errors.over_time))


def long_bandwidths(outcomes: Mapping[str, Paths]) -> Iterator[Note]:
    """Those that a rule chose. A number that is so long is refused."""
    long = [
        {"state": LINEAR, "horizon": horizon}
        for paths in outcomes.values()
        for horizon, fit in enumerate(paths.states[LINEAR])
        if fit.bandwidth > max(WIDEST * fit.rows.any(axis=0).sum(), 1)
    ]
    if long:
        yield Note(
            f"The bandwidth is over a third of the sample {_where(pd.DataFrame(long))}, so bands are too "
            "narrow there, and instruments seem stronger than they are.",
            "long_bandwidth",
            "Use lags and the default 'errors', or a shorter 'bandwidth' or 'horizon'.",
        )


def _first_stages(outcomes: Mapping[str, Paths], errors: Errors) -> pd.DataFrame:
    def row(fit: Coefficient) -> dict[str, Any]:
        form, measurable = fit.reduced_form, is_measurable(fit, errors)
        return {
            "observations": int(fit.rows.sum()),
            "bandwidth": fit.bandwidth if errors.over_time else np.nan,
            "instruments": form.count,
            "effective_f": form.effective_f if measurable else np.nan,
            "critical_f": form.critical_f if measurable else np.nan,
            "classical_f": form.classical_f,
        }

    return pd.DataFrame(
        {"variable": name, "state": state, "horizon": horizon, **row(fit)}
        for name, state, path in each_path(outcomes)
        for horizon, fit in enumerate(path)
    )


def _instruments(method: ProjectionSettings, model: FittedProjections, out: UnitRecord) -> None:
    outcomes, errors = model.main, model.errors
    named, whose = ({"shock": model.impulse}, f" for '{model.impulse}'") if method.several else ({}, "")
    stages = _first_stages(outcomes, errors)
    if np.isinf(stages["classical_f"]).all():  # least squares
        return
    out.recorder.detail("first_stage", stages.assign(unit=out.unit)[["unit", *stages]].assign(**named))
    rows = []
    for name, state, path in each_path(outcomes):
        for horizon, fit in enumerate(path):
            if is_measurable(fit, errors) and fit.error > 1e-10 * abs(fit.estimate):
                pieces = fit.reduced_form.confidence_set(method.level)
                shape = "empty" if not pieces else "unbounded" if np.isinf(pieces).any() else "bounded"
                rows += [(out.unit, name, state, horizon, *ends, shape) for ends in pieces or [(np.nan,) * 2]]
    sets = pd.DataFrame(rows, columns=["unit", "variable", "state", "horizon", "lower", "upper", "shape"])
    if rows:
        out.recorder.detail("anderson_rubin", sets.assign(**named))
    # With multipliers, the responses are other regressions, which these warnings do not concern.
    topic = "instruments" if method.cumulative else ""
    if (count := stages["instruments"].max()) >= _MANY_INSTRUMENTS:
        out.warn(
            Note(
                f"There are many instruments ({count}, with a classical first-stage F of "
                f"{stages['classical_f'].iloc[0]:.1f}). Many weak instruments pull the estimate toward "
                "least squares and make its band too narrow.",
                "many_instruments",
                "Compare it with one instrument, such as an 'exposure'.",
            ),
            topic=topic,
        )
    elif weak := _weak(stages):
        out.warn(
            Note(
                f"The instruments are weak{whose} {weak}. Estimates may be biased there, and bands too "
                "narrow." + (" Rely on the Anderson-Rubin sets." if rows else ""),
                "weak_instruments",
            ),
            topic=topic,
        )
    meanings = {
        "unbounded": "the data do not pin the estimate down",
        "empty": "every value is rejected, a sign that the instruments disagree",
    }
    for shape, meaning in meanings.items():
        if where := _where(sets[sets["shape"] == shape]):
            out.warn(
                Note(f"The Anderson-Rubin set{whose} is {shape} {where}: {meaning}.", "weak_instruments"),
                topic=topic,
            )
    if stages["effective_f"].isna().any():
        out.note(
            "The effective F and Anderson-Rubin sets are left out where there are too few clusters or "
            "periods for so many instruments.",
            topic=topic,
        )


def _weak(stages: pd.DataFrame) -> str:
    robust = stages[stages["effective_f"] < stages["critical_f"]]
    if len(robust):
        return f"{_where(robust)}: the effective F is under {robust['critical_f'].max():.1f}"
    classical = stages[stages["effective_f"].isna() & (stages["classical_f"] < _CLASSICAL_LIMIT)]
    return f"{_where(classical)}: the first-stage F is under {_CLASSICAL_LIMIT:g}" if len(classical) else ""


def _where(rows: pd.DataFrame) -> str:
    """Such as `at horizons 0-3 and 9, and in the state slack at horizon 0`."""
    places = []
    for state, horizons in rows.groupby("state", sort=False)["horizon"]:
        values = np.unique(horizons)
        runs = np.split(values, np.flatnonzero(np.diff(values) > 1) + 1)
        spans = listed([f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs])
        within = "" if state == LINEAR else f"in the state {state} "
        places.append(f"{within}at horizon{'s' if len(values) > 1 else ''} {spans}")
    return ", and ".join(places) if len(places) < 3 else f"{', '.join(places[:-1])}, and {places[-1]}"
