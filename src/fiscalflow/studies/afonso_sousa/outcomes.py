"""What is recorded of one country's estimated system."""

from functools import partial

import numpy as np
import pandas as pd

from fiscalflow.fitting.guards.screen import root_limit
from fiscalflow.geography import unit_name
from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band, quantile_band
from fiscalflow.models.draws import Draws
from fiscalflow.models.equation_patterns import free_elements
from fiscalflow.models.multipliers import with_cost
from fiscalflow.models.simultaneous import SimultaneousSvar
from fiscalflow.notes import Note
from fiscalflow.results.estimates import tidy_rows
from fiscalflow.results.unit_record import UnitRecord
from fiscalflow.studies.afonso_sousa.features import (
    READ_TO,
    RUNAWAY_FACTOR,
    SPANS,
    TIMINGS,
    added_volatility,
    mean_size,
    span_means,
    timings,
)
from fiscalflow.studies.afonso_sousa.settings import Settings
from fiscalflow.studies.afonso_sousa.specs import ASSETS, COLUMN, RATES, SHOCKS, VARIABLES, Spec
from fiscalflow.studies.afonso_sousa.system import IDENTITY, budget_shares

MULTIPLIER_HORIZONS = (0, 4, 8, 12, 20)
_TWO_YEARS = 8
_DRIFT = 2.0
"""The mean stock-flow adjustment, in percent of GDP a year, that draws a warning."""


def _band(model: SimultaneousSvar, values: Array) -> Band:
    return quantile_band(values, model.level, model.draws.weights)


def _detail(out: UnitRecord, name: str, rows: pd.DataFrame, **labels: str) -> None:
    out.recorder.detail(name, rows, **labels, spec=out.spec, unit=out.unit)


def record_dynamics(model: SimultaneousSvar, out: UnitRecord, spec: Spec, settings: Settings) -> None:
    """Responses and their features, variance shares, coefficients and multipliers."""
    paths = model.draws.values(model.paths)
    responses = paths * np.array([1.0 if name in RATES else 100.0 for name in spec.variables])[:, None]
    size = f"{settings.shock_size:g}% of GDP" if settings.shock_size else "one s.d."
    measure = f"percent (points for the rates and the debt ratio), for a shock of {size}"
    band = _band(model, responses)
    shown = band[: settings.horizon + 1]
    out.recorder.responses(out.spec, out.unit, SHOCKS, spec.variables, shown, measure, root_limit(model))

    horizons = range(max(settings.horizon, READ_TO) + 1)
    shares = 100 * model.draws.values(model.shares_of_variance)[:, : len(horizons), : len(VARIABLES)]
    rows = tidy_rows(_band(model, shares), horizon=horizons, variable=VARIABLES, shock=SHOCKS)
    _detail(out, "variance_shares", rows)
    for names, values in (
        (list(SPANS), _band(model, span_means(responses))),
        (list(TIMINGS), Band.around(timings(band.estimate))),
        (["size"], _band(model, mean_size(responses))),
    ):
        _detail(out, "features", tidy_rows(values, feature=names, variable=spec.variables, shock=SHOCKS))
    _record_parameters(model, out, paths, spec, settings)


def _record_parameters(
    model: SimultaneousSvar, out: UnitRecord, paths: Array, spec: Spec, settings: Settings
) -> None:
    def record(names: list[str], values: Array) -> None:
        band = _band(model, values).map(np.ravel)
        for position, name in enumerate(names):
            out.parameter(name, band[position])

    free, shares = free_elements(model.pattern), budget_shares(out.frame, settings)
    record(
        [f"a0.{VARIABLES[row]}.{VARIABLES[column]}" for row, column in np.argwhere(free)], model.a0[:, free]
    )
    # The change in GDP for each unit of currency in the shock, which is in units of its own equation.
    shocks = (model.sizes(model.draws) / np.diagonal(model.a0, axis1=1, axis2=2))[:, model.shown]
    multipliers = paths[:, MULTIPLIER_HORIZONS, COLUMN["gdp"]] / (shocks * shares)[:, None]
    record([f"multiplier.{shock}.{h}" for h in MULTIPLIER_HORIZONS for shock in SHOCKS], multipliers)
    if spec.feedback:
        on_debt = model.draws.coefficients[:, settings.lags * len(VARIABLES)]
        record([f"on_debt.{name}" for name in VARIABLES], on_debt)
    sums = paths[:, :_TWO_YEARS].sum(axis=1)
    spent = sums[:, [COLUMN[name] for name in SHOCKS], range(len(SHOCKS))] * shares
    names = [f"two_year_{part}.{shock}" for shock in SHOCKS for part in ("multiplier", "cost")]
    record(names, with_cost(sums[:, COLUMN["gdp"]], spent))


def record_counterfactuals(model: SimultaneousSvar, out: UnitRecord) -> list[Note]:
    """Asset prices without each shock, and what it added to their volatility. Returns any warning."""
    columns, runaway = [COLUMN[name] for name in ASSETS], 0.0
    history = out.frame.iloc[model.design.lags :]
    actual = history[list(ASSETS)].to_numpy()

    def without(shock: int, draws: Draws) -> Array:
        return model.without(draws, [shock])[..., columns]

    for shock in SHOCKS:
        paths = model.draws.values(partial(without, COLUMN[shock]))
        rows = tidy_rows(_band(model, paths), period=list(history.index.astype(str)), variable=ASSETS)
        _detail(out, "counterfactuals", rows.assign(actual=actual.ravel()), shock=shock)
        volatility = tidy_rows(_band(model, added_volatility(actual, paths)), variable=ASSETS)
        _detail(out, "features", volatility, feature="volatility", shock=shock)
        far = (np.abs(paths - actual) > np.log(RUNAWAY_FACTOR)).any(axis=(1, 2))
        runaway = max(runaway, float(model.draws.mean(far)))
    out.parameter("counterfactual_runaway_share", runaway)
    text = (
        f"The counterfactual histories run away in {runaway:.0%} of draws, so the edges of their "
        "bands may mean little."
    )
    many = runaway > (1 - model.level) / 2
    return [Note(text, "explosive", "Set max_root, or shorten the window.")] if many else []


def record_debt(out: UnitRecord) -> None:
    """The debt ratio beside the path that the budget identity gives it."""
    quarters = out.frame.index.astype(str)
    data, debt = out.frame[list(VARIABLES)].to_numpy(), out.frame["debt"].to_numpy()
    columns = {"identity": IDENTITY.path(data, debt[0]), "adjustment": IDENTITY.adjustments(data, debt)}
    _detail(out, "debt", pd.DataFrame({"period": quarters, "actual": debt, **columns}))
    out.parameter("identity_rmse", float(np.sqrt(np.mean((columns["identity"] - debt) ** 2))))
    if abs(drift := 4 * np.nanmean(columns["adjustment"])) > _DRIFT:
        cause = (
            "'gov_expenditure_nsa' may lack depreciation; supply KX5Q"
            if out.unit == "GB" and drift > 0
            else "check that the accounts and the debt cover the same government"
        )
        out.warn(
            f"{unit_name(out.unit)}: in {quarters[0]}-{quarters[-1]} debt grows by {abs(drift):.1f}% of GDP "
            f"a year {'more' if drift > 0 else 'less'} than the deficit explains: {cause}."
        )
