"""The event study, robustness checks, anticipation, the 1950s and GDP's components (sections 5 to 11)."""

from dataclasses import replace
from statistics import correlation

import numpy as np
import pandas as pd

from fiscalflow.config.study import Window
from fiscalflow.errors import MissingSeriesError
from fiscalflow.models.bands import Band
from fiscalflow.models.elasticity.anticipation import anticipated_policy
from fiscalflow.models.elasticity.fiscal_var import FiscalVar
from fiscalflow.models.elasticity.instruments import adjusted_residuals
from fiscalflow.models.specification_tests import FTest, chow_test, f_test
from fiscalflow.notes import MISSING
from fiscalflow.panels.panel import Panels
from fiscalflow.studies.blanchard_perotti.panel import US, VARIABLES
from fiscalflow.studies.blanchard_perotti.settings import COMPONENTS
from fiscalflow.studies.blanchard_perotti.specification import PAPER_BAND, SHOCKS, Specification

ANTICIPATED = ("_anticipated_low", "_anticipated", "_anticipated_high")
LAGS_KEPT = "_lags_kept"
_CURVE = np.arange(0, 4.01, 0.25)


def decades(index: pd.PeriodIndex) -> dict[str, np.ndarray]:
    """Each calendar decade of the sample, as `1990_1997`, and its quarters."""
    members = [np.asarray(index.year // 10 == decade) for decade in np.unique(index.year // 10)]
    return {f"{index[inside][0].year}_{index[inside][-1].year}": inside for inside in members}


def event_study(spec: Specification, model: FiscalVar) -> None:
    settings, event = spec.settings, spec.settings.event
    if event is None:
        return
    after = spec.positions(event, settings.event_lags + 1)
    with spec.optional("_event") as variant:
        _require_observed(spec, after, model)
        _record_event(spec, variant, model, after)
    with spec.optional("_event_leads") as variant:
        around = range(after.start - settings.event_leads, after.stop)
        _require_observed(spec, around, model)
        _record_event(spec, variant, spec.estimate(dummies=around), around)


def _record_event(spec: Specification, variant: str, model: FiscalVar, rows: range) -> None:
    spec.record(variant, model, model.episode(rows, per=0), shocks=["event"])
    band = model.with_sd_bands().episode(rows, per=0)
    spec.record(variant + PAPER_BAND, model, Band.around(band.estimate, band.sd), shocks=["event"])


def _require_observed(spec: Specification, rows: range, model: FiscalVar) -> None:
    if absent := set(rows) - set(model.design.rows.tolist()):
        raise MissingSeriesError(
            f"the event's dummies need {spec.frame.index[0] + min(absent)}, which is not an observation"
        )


def multipliers(spec: Specification, model: FiscalVar) -> None:
    quarterly = (1 + spec.settings.discount_rate / 100) ** 0.25 - 1
    for variant, rate in (("_cumulative", 0.0), ("_present_value", quarterly)):
        plain, adjusted = model.multipliers(rate), model.multipliers(rate, adjusted=True)
        for shock, path in {
            "tax": plain[:, 0],
            "spending": plain[:, 1],
            "adjusted_tax": adjusted[:, 0],
        }.items():
            spec.record(
                variant, model, path[np.isfinite(path.estimate), None, None], [shock], ["gdp"], "multiplier"
            )


def other_elasticities(spec: Specification, model: FiscalVar) -> None:
    for variant, sign in (("_elasticity_low", -1), ("_elasticity_high", 1)):
        spec.record_model(variant, model.shifted([sign * spec.settings.elasticity_shift, 0]))
    rows = []
    for elasticity in _CURVE:
        path = model.shifted([elasticity - model.elasticities[0], 0]).responses()[:, model.output, 0]
        for measure, step in (("impact", 0), ("trough", int(path.estimate.argmin()))):
            rows.append({"elasticity": elasticity, "measure": measure, "horizon": step, **vars(path[step])})
    spec.recorder.detail("elasticity_curve", pd.DataFrame(rows), spec=spec.name)


def robustness(spec: Specification, model: FiscalVar) -> None:
    design = model.design
    for years, inside in decades(spec.frame.index).items():
        with spec.optional(f"_without_{years}") as variant:
            without = spec.estimate(without=Window(start=years[:4], end=years[-4:]))
            spec.record_model(variant, without)
            spec.record_paper_band(variant, without)
            with spec.optional(variant + LAGS_KEPT) as other:
                spec.record(other, without, _with_lags_kept(spec, inside, without))
        with spec.optional(f"_chow_{years}"):
            _record_test(spec, f"Chow, {years.replace('_', '-')}", chow_test(design.fit, inside[design.rows]))
    with spec.optional("_quarter_test"):
        seasonal = replace(design, seasons=np.asarray(spec.frame.index.quarter))
        _record_test(spec, "Quarter dependence", f_test(design.fit, seasonal.residual_fit.regressors))
    if spec.settings.quarter_dependence:
        spec.record_model("_no_quarter_dependence", spec.estimate(quarter_dependence=False))
    if spec.trend == "st":
        with spec.optional("_cointegrated") as variant:
            spec.record_model(variant, spec.estimate(cointegration=(-1, 1, 0)))
        _anticipation(spec, model)


def _with_lags_kept(spec: Specification, inside: np.ndarray, without: FiscalVar) -> Band:
    """A dummy in each quarter drops it as an observation only: it stays in lags, drift and shares."""
    model = spec.estimate(
        dummies=np.flatnonzero(inside).tolist(),
        response_elasticities=without.elasticities.tolist(),
        draws=2,
        bands="sd",
    )
    return Band.around(model.responses().estimate)


def _record_test(spec: Specification, test: str, result: FTest) -> None:
    rows = pd.DataFrame({"equation": VARIABLES, **vars(result)})
    spec.recorder.detail("f_tests", rows, spec=spec.name, test=test)


def _anticipation(spec: Specification, model: FiscalVar) -> None:
    for variant, lagged in zip(ANTICIPATED, spec.settings.lagged_elasticities, strict=True):
        with spec.optional(variant):
            result = anticipated_policy(model, [lagged, 0.0])
            spec.record(variant, model, Band.around(result.responses))
            spec.parameter(variant, "a121", lagged)
            for position, shock in enumerate(SHOCKS):
                spec.parameter(variant, f"c0_{shock}", result.expected_effects[position])
                spec.parameter(variant, f"c0_{shock}_p_value", result.p_values[position])


def _with_parts(spec: Specification, panels: Panels, name: str, whole: str) -> Specification:
    """The specification with a panel's shares of `whole` as further columns, on the quarters of both."""
    if name in panels:
        parts = panels[name].frame.mul(spec.frame[whole], axis=0).dropna()
        if parts.index.equals(spec.frame.index):
            return replace(spec, frame=spec.frame.join(parts))
    reasons = panels[name].remarks if name in panels else [panels.skips[name]]
    lacking = [(variable, US) for note in reasons if note.kind == MISSING for variable in note.variables]
    text = " ".join(note.text for note in reasons) or f"the {name} do not cover the sample"
    raise MissingSeriesError(text, lacking)


def components(spec: Specification, model: FiscalVar, panels: Panels) -> None:
    """Each component is fourth in a VAR of its own. Spending and GDP are those of the three-variable VAR."""
    with spec.optional("_components") as variant:
        wider = _with_parts(spec, panels, "components", "gdp")
        if spec.suffix == "_authors":
            note = "Substitute series: each component is its share of today's GDP times the authors' GDP."
            wider = replace(wider, notes=[*spec.notes, note])
        models = {name: wider.estimate(others=(name,)) for name in COMPONENTS}
        aggregates = model.responses()[:, 1:]
        wider.record(variant, model, aggregates, variables=VARIABLES[1:])
        wider.record_paper_band(variant, model, VARIABLES[1:])
        total = aggregates.estimate[:, :1]
        for name, own in models.items():
            band = own.responses()[:, -1:]
            wider.record(variant, own, band, variables=[name])
            wider.record_paper_band(variant, own, [name])
            wider.check(variant, own)
            total = total + (-1 if name == "imports" else 1) * band.estimate
        wider.record(variant, model, Band.around(total), variables=["sum"])


def fifties(spec: Specification) -> None:
    dummies = spec.settings.fifties.dummies
    rows = range(spec.positions(dummies.start, 1).start, spec.positions(dummies.end, 1).stop)
    note = f"Every quarter from {dummies.start} to {dummies.end} has a dummy."
    spec = replace(spec, suffix="_fifties", notes=[*spec.notes, note])
    with spec.optional(""):
        if rows.start <= spec.settings.lags:
            raise MissingSeriesError(f"the accounts start in {spec.frame.index[0]}, too late for the 1950s")
        model = spec.estimate(dummies=rows)
        spec.record_model("", model)
        spec.record("_episode", model, model.episode(rows), shocks=["episode"], measure="percent of GDP")


def defence(spec: Specification, panels: Panels) -> None:
    with spec.optional("_defence") as variant:
        split = _with_parts(spec, panels, "defence", "spending")
        split = replace(split, frame=split.frame.eval("non_defence = spending - defence"))
        model = split.estimate(kinds=("defence", "non_defence"))
        split.record(variant, model, model.responses(), model.identified, model.variables)
        split.record_paper_band(variant, model, model.variables)
        split.parameter(variant, "spending_correlation", correlation(*adjusted_residuals(model).T[1:]))
        split.check(variant, model)
