"""The tables, notes and warnings of fitted projections."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fiscalflow.methods.checks.design import check_spare
from fiscalflow.methods.projections.fit import LINEAR, FittedProjections, Paths
from fiscalflow.methods.projections.settings import ProjectionSettings
from fiscalflow.models.bands import Band
from fiscalflow.models.projections.covariance import WIDEST, Errors
from fiscalflow.models.projections.estimation import Coefficient
from fiscalflow.notes import Note
from fiscalflow.periods import listed as periods_listed
from fiscalflow.results.names import DEFINITIONS
from fiscalflow.results.unit_record import IN_CURRENCY, UnitRecord
from fiscalflow.words import listed

_MANY_INSTRUMENTS = 10
_FEW_CLUSTERS = {"cluster": 20, "cluster_leverage": 10}
_SHORT_PANEL = 30
_CLASSICAL_LIMIT = 10.0
_IN_LOGS = ("percent", "log points")


def record(method: ProjectionSettings, model: FittedProjections, out: UnitRecord) -> None:
    width = float(ndtri((1 + method.level) / 2))

    def band(path: Sequence[Coefficient]) -> Band:
        return Band.around([fit.estimate for fit in path], [fit.error for fit in path], width)

    def add(table: str, shock: str, outcomes: Mapping[str, Paths]) -> None:
        for name, state, path in _each(outcomes):
            labels: dict[str, Any] = {"shock": [shock], "variable": [name], "state": [state]}
            columns: dict[str, Any] = band(path).columns | {"sd": band(path).sd}
            if table == "cumulative_multipliers":
                columns["measure"] = [multiplier_measure(method, name, out)] * len(path)
            out.table(table, columns, **labels, horizon=range(len(path)))

    if model.shares is not None:
        out.measures[method.impulse] = f"{out.measure(method.impulse)}, times its share of output"
    shock = method.used[0] if method.responses_to == "instrument" else method.impulse
    for name, paths in model.responses.items():
        out.responses([shock], [name], band(paths.states[LINEAR])[:, None, None])
    add("cumulative_multipliers", method.impulse, model.multipliers)
    if method.fiscal:
        output = method.fiscal.output
        found = (model.responses[output].states[LINEAR], model.multipliers[output].states[LINEAR])
        _definitions(method, band(found[0]), band(found[1]), band(model.present_values), out)
    if method.state:
        add("state_responses", shock, model.responses)
    main = model.multipliers or model.responses
    _state_tests(main, model.errors, out)
    _instruments(method, main, model.errors, out)
    if model.multipliers and (weak := _weak(_first_stages(model.responses, model.errors))):
        remedy = "set 'responses_to' to instrument" if len(method.used) == 1 else "read the multipliers"
        if method.horizon:
            out.warn(
                f"The instruments hardly move '{method.impulse}' on impact, so responses to one unit of it "
                f"are unreliable {weak}. Instead, {remedy}.",
                topic="responses",
            )
    first = next(iter(main.values())).states[LINEAR][0]
    out.numbers |= {"observations": int(first.rows.sum()), "lags": model.lags}
    if method.joint:
        out.numbers["units"] = int(first.rows.any(axis=1).sum())
    out.warn(*check_spare(min(fit.spare for _, _, path in _each(main) for fit in path)))
    out.warn(*_sample_warnings(method, model, first), *_long_bandwidths(main), *model.doubts)
    _describe(method, model, shock, out)


def multiplier_measure(method: ProjectionSettings, outcome: str, out: UnitRecord) -> str:
    own = out.measure(outcome).replace("the data", outcome)
    if not method.fiscal:
        return f"{own} per unit of {method.impulse}"
    if outcome in (method.fiscal.output, *method.fiscal.components):
        return IN_CURRENCY
    return f"{own} per {100 // method.fiscal.log_scale}% of output"


def _long_bandwidths(outcomes: Mapping[str, Paths]) -> Iterator[Note]:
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


def _definitions(
    method: ProjectionSettings, path: Band, plain: Band, discounted: Band, out: UnitRecord
) -> None:
    """The linear model's multiplier under the definitions that VARs have."""
    every = list(range(method.horizon + 1))
    peak = [int(np.abs(path.estimate).argmax())] if method.responses_to == "impulse" else []
    found = ((plain, [0]), (path, peak), (plain, every), (discounted, every))
    for (kind, definition), (band, horizons) in zip(DEFINITIONS.items(), found, strict=True):
        if horizons:
            text = definition.format(rate=method.discount_rate)
            words = {
                "definition": [f"{text} It is for all periods." if method.state else text] * len(horizons)
            }
            columns = band[horizons].columns | words
            out.table("multipliers", columns, shock=[method.impulse], kind=[kind], horizon=horizons)


def _each(outcomes: Mapping[str, Paths]) -> Iterator[tuple[str, str, list[Coefficient]]]:
    return ((name, state, path) for name, paths in outcomes.items() for state, path in paths.states.items())


def _is_measurable(fit: Coefficient, errors: Errors) -> bool:
    """Whether there are enough independent terms for a robust covariance of all the instruments' moments."""
    if errors.by_unit:
        terms = fit.rows.any(axis=1).sum()
    else:
        terms = fit.rows.sum() if errors.kind == "robust" else fit.rows.any(axis=0).sum() / fit.bandwidth
    return bool(fit.reduced_form.count <= max(terms / 2, 1 + errors.over_time))


def _state_tests(outcomes: Mapping[str, Paths], errors: Errors, out: UnitRecord) -> None:
    rows = [
        {
            "unit": out.unit,
            "variable": name,
            "horizon": horizon,
            "difference": step.coefficients[0].estimate - step.coefficients[1].estimate,
            "p_value": step.p_equal,
            "p_anderson_rubin": step.p_equal_robust
            if all(_is_measurable(fit, errors) for fit in step.coefficients)
            else np.nan,
        }
        for name, paths in outcomes.items()
        for horizon, step in enumerate(paths.by_state)
    ]
    if rows:
        out.recorder.detail("state_tests", pd.DataFrame(rows))


def _first_stages(outcomes: Mapping[str, Paths], errors: Errors) -> pd.DataFrame:
    def row(fit: Coefficient) -> dict[str, Any]:
        form, measurable = fit.reduced_form, _is_measurable(fit, errors)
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
        for name, state, path in _each(outcomes)
        for horizon, fit in enumerate(path)
    )


def _instruments(
    method: ProjectionSettings, outcomes: Mapping[str, Paths], errors: Errors, out: UnitRecord
) -> None:
    stages = _first_stages(outcomes, errors)
    if np.isinf(stages["classical_f"]).all():  # least squares
        return
    out.recorder.detail("first_stage", stages.assign(unit=out.unit)[["unit", *stages]])
    rows = []
    for name, state, path in _each(outcomes):
        for horizon, fit in enumerate(path):
            if _is_measurable(fit, errors) and fit.error > 1e-10 * abs(fit.estimate):
                pieces = fit.reduced_form.confidence_set(method.level)
                shape = "empty" if not pieces else "unbounded" if np.isinf(pieces).any() else "bounded"
                rows += [(out.unit, name, state, horizon, *ends, shape) for ends in pieces or [(np.nan,) * 2]]
    sets = pd.DataFrame(rows, columns=["unit", "variable", "state", "horizon", "lower", "upper", "shape"])
    if rows:
        out.recorder.detail("anderson_rubin", sets)
    # With multipliers, the responses are other regressions, which these warnings do not concern.
    topic = "instruments" if method.cumulative else ""
    if (count := stages["instruments"].max()) >= _MANY_INSTRUMENTS:
        out.warn(
            f"There are many instruments ({count}, with a classical first-stage F of "
            f"{stages['classical_f'].iloc[0]:.1f}). Many weak instruments pull the estimate toward least "
            "squares and make its band too narrow. Compare it with one instrument, such as an 'exposure'.",
            topic=topic,
        )
    elif weak := _weak(stages):
        out.warn(
            f"The instruments are weak {weak}. Estimates may be biased there, and bands too narrow."
            + (" Rely on the Anderson-Rubin sets." if rows else ""),
            topic=topic,
        )
    meanings = {
        "unbounded": "the data do not pin the estimate down",
        "empty": "every value is rejected, a sign that the instruments disagree",
    }
    for shape, meaning in meanings.items():
        if where := _where(sets[sets["shape"] == shape]):
            out.warn(f"The Anderson-Rubin set is {shape} {where}: {meaning}.", topic=topic)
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


def _sample_warnings(
    method: ProjectionSettings, model: FittedProjections, first: Coefficient
) -> Iterator[str]:
    if model.gaps:
        names = listed([f"'{name}'" for name in model.gaps])
        yield f"Values of {names} are missing inside the sample. The rows that need them are left out."
    if not method.joint:
        return
    counts = first.rows.sum(axis=1)
    if absent := [unit for unit, count in zip(model.units, counts, strict=True) if not count]:
        yield f"No period has every variable for {periods_listed(absent)}, so the panel leaves that out."
    if (clusters := np.count_nonzero(counts)) < _FEW_CLUSTERS.get(model.errors.kind, 0):
        yield f"There are only {clusters} clusters, so bands are too narrow. Consider driscoll_kraay errors."
    if (
        (model.errors.by_unit or model.errors.kind == "robust")
        and not method.time_effects
        and len(model.units) > 1
    ):
        yield (
            "These errors take the units as independent. If shocks hit them together, bands are far too "
            "narrow: set 'time_effects', or use driscoll_kraay errors."
        )
    periods = np.median(counts[counts > 0])
    if periods < _SHORT_PANEL and method.unit_effects and model.lags:
        yield f"With unit effects, lags and only {periods:.0f} periods a unit, estimates have Nickell's bias."
    if periods < _SHORT_PANEL and model.errors.over_time:
        yield f"Driscoll-Kraay errors need many periods. With {periods:.0f}, bands are too narrow."


def _describe(method: ProjectionSettings, model: FittedProjections, shock: str, out: UnitRecord) -> None:
    times = (
        " times unit dummies"
        if method.instruments_by_unit
        else (f" times {method.exposure}" if method.exposure else "")
    )
    effects = listed(["unit"] * method.unit_effects + ["time"] * method.time_effects)
    bandwidth = {"auto": "chosen from the data", "horizon": "of h + 1"}.get(
        str(model.errors.bandwidth), f"of {model.errors.bandwidth}"
    )
    errors = {
        "hac": f"Newey and West's, with a bandwidth {bandwidth}",
        "driscoll_kraay": f"Driscoll and Kraay's, with a bandwidth {bandwidth}",
        "cluster": "clustered by unit",
        "robust": "robust to heteroskedasticity",
        "leverage": f"{'clustered by period' if method.joint else 'robust'}, and adjusted for leverage",
        "cluster_leverage": "clustered by unit, and adjusted for leverage",
    }[model.errors.kind]
    out.note(
        (
            f"The instrument{'s are' if len(method.used) > 1 else ' is'} {listed(method.used)}{times}."
            if method.used != (method.impulse,) or times
            else f"The shock is what the controls leave unexplained of {method.impulse}."
        )
        + (f" There are {effects} effects." if effects else "")
        + (f" The state is {method.state} in the period before the shock." if method.state else "")
        + f" Standard errors are {errors}."
    )
    out.note(f"Responses are to one unit of {shock} on impact.", topic="responses")
    if var := method.source_var:
        out.note(
            f"{method.used[0]} is the shock, in standard deviations, that a VAR identifies ({var.title}). "
            "Bands take its identification as known."
        )
    if method.fiscal and model.shares is not None:
        for name, each in {method.impulse: model.shares, **model.component_shares}.items():
            low, high = (f"{end(each):.3f}" for end in (np.nanmin, np.nanmax))
            shares = low if low == high else f"{low} to {high} by unit"
            out.unit_note(f"The log of {name} is multiplied by its mean share of output, {shares}.")
        if np.nanmax(model.shares) > np.nanmin(model.shares):
            out.note(
                "If the units' multipliers differ, those whose impulse moves most against output weigh most."
            )
        for name in model.multipliers:
            if (measure := multiplier_measure(method, name, out)) != IN_CURRENCY:
                out.note(
                    f"The multiplier of {name} is in {measure}. If it is the log of an amount, listing it "
                    "under 'fiscal.components' gives it in currency."
                )
        if method.fiscal.tax:
            out.note("The tax multiplier is for a rise, per unit of revenue after output has fed back on it.")
    elif method.cumulative and out.measure(method.impulse) in _IN_LOGS:
        out.warn(
            f"'{method.impulse}' is in {out.measure(method.impulse)}. If that is a log, the multipliers are "
            "elasticities and not dollars per dollar: name output and spending under 'fiscal'."
        )
