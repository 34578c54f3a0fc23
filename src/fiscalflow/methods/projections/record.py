"""The tables, notes and warnings of fitted projections."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fiscalflow.methods.multiplier_table import record_definitions
from fiscalflow.methods.projections.fit import FittedProjections, Paths
from fiscalflow.methods.projections.settings import ProjectionSettings
from fiscalflow.methods.projections.strength import each_path, is_measurable, record_strength
from fiscalflow.models.bands import Band
from fiscalflow.models.multipliers import clear_of_zero
from fiscalflow.models.projections.estimation import Coefficient
from fiscalflow.notes import Note
from fiscalflow.results.names import LINEAR
from fiscalflow.results.reliability import RELIABLE
from fiscalflow.results.unit_record import IN_CURRENCY, UnitRecord
from fiscalflow.words import a_few, in_quotes, listed

_FEW_CLUSTERS = {"cluster": 20, "cluster_leverage": 10}
_SHORT_PANEL = 30
_IN_LOGS = ("percent", "log points")


def record_impulse(method: ProjectionSettings, model: FittedProjections, out: UnitRecord) -> None:
    width = float(ndtri((1 + method.level) / 2))

    def band(path: Sequence[Coefficient]) -> Band:
        return Band.around([fit.estimate for fit in path], [fit.error for fit in path], width)

    def sound(response: Sequence[Coefficient]) -> np.ndarray:
        return np.logical_and.accumulate(_has_denominator(response, method.level))

    def add(table: str, shock: str, outcomes: Mapping[str, Paths]) -> None:
        for name, state, path in each_path(outcomes):
            labels: dict[str, Any] = {"shock": [shock], "variable": [name], "state": [state]}
            columns: dict[str, Any] = band(path).columns | {"sd": band(path).sd}
            if table == "cumulative_multipliers":
                columns["measure"] = [multiplier_measure(method, model, name, out)] * len(path)
            columns[RELIABLE] = _has_denominator(path, method.level)
            out.table(table, columns, **labels, horizon=range(len(path)))

    shock = method.used[0] if method.responses_to == "instrument" else model.impulse
    for name, response in model.responses.items():
        linear = response.states[LINEAR]
        out.responses([shock], [name], band(linear)[:, None, None], limit=sound(linear).sum())
    add("cumulative_multipliers", model.impulse, model.multipliers)
    if method.fiscal:
        output = method.fiscal.output
        plain, linear = (found[output].states[LINEAR] for found in (model.multipliers, model.responses))
        summed = {"impact": plain, "cumulative": plain, "present_value": model.present_values}
        paths = {kind: (band(path), _has_denominator(path, method.level)) for kind, path in summed.items()}
        if method.responses_to == "impulse":
            paths["peak"] = band(linear), sound(linear)
        remark = " It is for all periods." if method.state else ""
        record_definitions(out, model.impulse, paths, method.discount_rate, remark)
    if method.state:
        add("state_responses", shock, model.responses)
        named = {"shock": model.impulse} if method.several else {}
        out.recorder.detail("state_tests", _state_tests(model, out.unit).assign(**named))
    record_strength(method, model, out)


def _has_denominator(path: Sequence[Coefficient], level: float) -> np.ndarray:
    return clear_of_zero(np.sqrt([fit.reduced_form.effective_f for fit in path]), level)


def multiplier_measure(
    method: ProjectionSettings, model: FittedProjections, outcome: str, out: UnitRecord
) -> str:
    own = out.measure(outcome).replace("the data", outcome)
    if not method.fiscal:
        return f"{own} per unit of {model.impulse}"
    if outcome in (method.fiscal.output, *method.fiscal.components):
        return IN_CURRENCY
    return f"{own} per {100 // method.fiscal.log_scale}% of output"


def _state_tests(model: FittedProjections, unit: str) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "unit": unit,
            "variable": name,
            "horizon": horizon,
            "difference": step.coefficients[0].estimate - step.coefficients[1].estimate,
            "p_value": step.p_equal,
            "p_anderson_rubin": step.p_equal_robust
            if all(is_measurable(fit, model.errors) for fit in step.coefficients)
            else np.nan,
        }
        for name, paths in model.main.items()
        for horizon, step in enumerate(paths.by_state)
    )


def record_impulse_tests(
    method: ProjectionSettings, parts: Sequence[FittedProjections], out: UnitRecord
) -> None:
    """Of two impulses, `difference` is the first's effect less the second's."""
    mains, signs = [part.main for part in parts], method.fiscal_signs
    for name, paths in mains[0].items():
        for state, p_values in paths.joint.items():
            effects = [
                [sign * fit.estimate for fit in main[name].states[state]]
                for sign, main in zip(signs, mains, strict=True)
            ]
            difference = (
                np.subtract(effects[0], effects[1]) if len(parts) == 2 else np.full(len(p_values), np.nan)
            )
            columns = {"difference": difference, "p_value": p_values}
            out.table("impulse_tests", columns, variable=[name], state=[state], horizon=range(len(p_values)))
    out.note(
        "Each impulse's effect holds the others fixed."
        + (
            " The test of equal effects sets a rise in spending against a cut in taxes."
            if min(signs) < 0
            else ""
        )
    )


def sample_warnings(
    method: ProjectionSettings, model: FittedProjections, first: Coefficient
) -> Iterator[Note]:
    if model.gaps:
        names = in_quotes(model.gaps)
        yield Note(
            f"Values of {names} are missing inside the sample. The rows that need them are left out.",
            "gaps",
            variables=tuple(model.gaps),
        )
    if not method.joint:
        return
    counts = first.rows.sum(axis=1)
    if absent := [unit for unit, count in zip(model.units, counts, strict=True) if not count]:
        yield Note(
            f"No period has every variable for {a_few(absent)}, so the panel leaves that out.",
            "left_out",
            units=tuple(absent),
        )
    if (clusters := np.count_nonzero(counts)) < _FEW_CLUSTERS.get(model.errors.kind, 0):
        yield Note(
            f"There are only {clusters} clusters, so bands are too narrow.",
            "narrow_bands",
            "Consider driscoll_kraay errors.",
        )
    if (
        (model.errors.by_unit or model.errors.kind == "robust")
        and not method.time_effects
        and len(model.units) > 1
    ):
        yield Note(
            "These errors take the units as independent. If shocks hit them together, bands are far too "
            "narrow.",
            "narrow_bands",
            "Set 'time_effects', or use driscoll_kraay errors.",
        )
    periods = np.median(counts[counts > 0])
    if periods < _SHORT_PANEL and method.unit_effects and model.lags:
        yield Note(
            f"With unit effects, lags and only {periods:.0f} periods a unit, estimates have Nickell's bias.",
            "short_panel",
        )
    if periods < _SHORT_PANEL and model.errors.over_time:
        yield Note(
            f"Driscoll-Kraay errors need many periods. With {periods:.0f}, bands are too narrow.",
            "narrow_bands",
        )


def describe(method: ProjectionSettings, model: FittedProjections, out: UnitRecord) -> None:
    times = (
        " times unit dummies"
        if method.instruments_by_unit
        else (f" times {method.exposure}" if method.exposure else "")
    )
    effects = listed(
        kind for kind, on in (("unit", method.unit_effects), ("time", method.time_effects)) if on
    )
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
            if method.used != method.impulses or times
            else f"The shock is what the controls leave unexplained of {listed(method.impulses)}."
        )
        + (f" There are {effects} effects." if effects else "")
        + f" Standard errors are {errors}."
    )
    if method.state:
        note = out.unit_note if model.transition else out.note
        note(_state_in_words(method, model))
    if method.long_differences:
        names = listed(method.long_differences)
        out.note(f"Changes from the period before the shock stand for the levels of {names}.")
    shocks = method.used if method.responses_to == "instrument" else method.impulses
    out.note(f"Responses are to one unit of {listed(shocks, last='or')} on impact.", topic="responses")
    if var := method.source_var:
        out.note(
            f"{method.used[0]} is the shock, in standard deviations, that a VAR identifies ({var.title}). "
            "Bands take its identification as known."
        )


def _state_in_words(method: ProjectionSettings, model: FittedProjections) -> str:
    if not (smooth := model.transition):
        return f"The state is {method.state} in the period before the shock."
    average = f"its {'centred' if smooth.centred else 'trailing'} average over {smooth.window} periods"
    return (
        f"The state of high {method.state} weighs 1 / (1 + exp(-{smooth.steepness:.3g} (x - c))), where c is "
        f"{smooth.midpoint:.3g} and x is {'its value' if smooth.window == 1 else average} in the period "
        "before the shock."
    )


def describe_units(method: ProjectionSettings, model: FittedProjections, out: UnitRecord) -> None:
    if not method.fiscal:
        for impulse in method.impulses if method.cumulative else ():
            if out.measure(impulse) in _IN_LOGS:
                out.warn(
                    Note(
                        f"'{impulse}' is in {out.measure(impulse)}. If that is a log, the multipliers are "
                        "elasticities and not dollars per dollar.",
                        "units_of_data",
                        "Name output and spending under 'fiscal'.",
                    )
                )
        return
    shares = {part.impulse: part.shares for part in (model, *model.others) if part.shares is not None}
    for name, each in (shares | model.component_shares).items():
        low, high = (f"{end(each):.3f}" for end in (np.nanmin, np.nanmax))
        share = low if low == high else f"{low} to {high} by unit"
        out.unit_note(f"The log of {name} is multiplied by its mean share of output, {share}.")
    if len(model.units) > 1:
        out.note(
            "If the units' multipliers differ, those whose impulse moves most against output weigh most."
        )
    for name in model.multipliers:
        if (measure := multiplier_measure(method, model, name, out)) != IN_CURRENCY:
            out.note(
                f"The multiplier of {name} is in {measure}. If it is the log of an amount, listing it "
                "under 'fiscal.components' gives it in currency."
            )
    if method.fiscal.tax:
        out.note("The tax multiplier is for a rise, per unit of revenue after output has fed back on it.")
