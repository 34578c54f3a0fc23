"""From a frame and the settings to every horizon's regressions."""

from dataclasses import dataclass, replace
from itertools import product
from statistics import median_low

import numpy as np
import pandas as pd

from fiscalflow.errors import DataError
from fiscalflow.methods.checks.design import check_collinear
from fiscalflow.methods.design import deterministic_terms
from fiscalflow.methods.fiscal_roles import FiscalRoles
from fiscalflow.methods.projections.identified_shock import identified_shock
from fiscalflow.methods.projections.settings import ProjectionSettings
from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError
from fiscalflow.models.lag_choice import criteria
from fiscalflow.models.projections.covariance import Errors
from fiscalflow.models.projections.design import ProjectionDesign, lags_of, shifted
from fiscalflow.models.projections.estimation import Coefficient, Projection, project
from fiscalflow.models.var import trend_terms
from fiscalflow.models.var_design import Terms, VarDesign
from fiscalflow.notes import Note
from fiscalflow.periods import listed, periods_a_year, seasons_of
from fiscalflow.results.names import ONLY_UNIT

LINEAR = "all"
"""The state of the linear model."""

_MOST_UNIT_INSTRUMENTS = 300

Columns = dict[str, Array]
"""Each column as (unit, period), with NaN where it is missing or excluded."""


@dataclass(frozen=True)
class Paths:
    """One outcome's regressions at every horizon."""

    states: dict[str, list[Coefficient]]
    """`all` is the linear model."""
    by_state: list[Projection]
    """With the tests of equality; empty if there is no state."""


@dataclass(frozen=True)
class FittedProjections:
    """What `result.models` holds. Each `Coefficient` has its rows, its error and its first stage."""

    units: list[str]
    periods: pd.PeriodIndex
    lags: int
    """With the one that lag augmentation adds."""
    errors: Errors
    shares: Array | None
    """By unit, what the impulse was multiplied by."""
    responses: dict[str, Paths]
    multipliers: dict[str, Paths]
    present_values: list[Coefficient]
    """With `fiscal`: output's discounted multipliers in the linear model."""
    gaps: list[str]
    """The columns with missing values between their first and their last."""
    component_shares: dict[str, Array]
    """By unit, what each of `fiscal.components` was multiplied by for its multipliers."""
    doubts: list[Note]
    """The warnings of the VARs that identified the instrument."""
    design: ProjectionDesign
    """That of the responses."""
    impulse_paths: Paths | None
    """Where multipliers are pooled, the impulse's own responses."""


def fit(method: ProjectionSettings, frame: pd.DataFrame, rng: np.random.Generator) -> FittedProjections:
    units, periods, data = _on_grid(frame)
    if len(units) < 2 and (method.time_effects or _errors(method).by_unit):
        raise ModelError(
            "Time effects and clustered errors need several units. Add units, or remove those settings."
        )
    kept = method.kept(periods)
    gaps = [name for name, values in data.items() if _has_gaps(values, kept)]
    data = {name: np.where(kept, values, np.nan) for name, values in data.items()}
    for name, values in data.items():
        if np.isnan(values).all():
            raise DataError(f"'{name}' has no value in the sample. Supply it, or change the sample.")
    doubts: list[Note] = []
    if method.shock_from:
        data[method.used[0]], doubts = identified_shock(method, data, units, periods, rng)
    lags, errors = _lags(method, data) + method.lag_augmentation, _errors(method)
    shares = _shares(method.fiscal, units, data) if method.fiscal else {}
    if shares and method.time_effects:
        # Times each unit's share, an impulse that is common to all would seem to differ between them.
        project(_design(method, data, periods, lags), data[method.outcomes[0]], 0, errors)

    def in_output(name: str) -> Columns:
        return data | {name: data[name] * shares[name][:, None]} if name in shares else data

    data = in_output(method.impulse)
    design = _design(method, data, periods, lags)

    def paths(design: ProjectionDesign, name: str, cumulative: bool) -> Paths:
        outcome = data[name]
        if cumulative and name in shares:
            scaled = in_output(name)
            design, outcome = _design(method, scaled, periods, lags), scaled[name]
        linear = project(replace(design, state=None), outcome, method.horizon, errors, cumulative)
        split = project(design, outcome, method.horizon, errors, cumulative) if method.state else []
        states = {LINEAR: [step.coefficients[0] for step in linear]}
        for at, state in enumerate([method.state, f"not_{method.state}"] if method.state else []):
            states[state] = [step.coefficients[at] for step in split]
        return Paths(states, split)

    direct = (
        replace(design, impulse=design.instruments[..., 0]) if method.responses_to == "instrument" else design
    )
    multiplied = [name for name in method.outcomes if method.cumulative and name != method.impulse]
    present_values = []
    if method.fiscal:
        multiplied.sort(key=method.fiscal.output.__ne__)  # the first is the one that findings quote
        factor = (1 + method.discount_rate / 100) ** (-1 / periods_a_year(periods))
        steps = project(
            replace(design, state=None), data[multiplied[0]], method.horizon, errors, True, factor
        )
        present_values = [step.coefficients[0] for step in steps]
    multipliers = {name: paths(design, name, True) for name in multiplied}
    responses = {name: paths(direct, name, False) for name in method.outcomes}
    impulse_paths = paths(direct, method.impulse, False) if method.pools and method.cumulative else None
    return FittedProjections(
        units=units,
        periods=periods,
        lags=lags,
        errors=errors,
        shares=shares.pop(method.impulse, None),
        responses=responses,
        multipliers=multipliers,
        present_values=present_values,
        gaps=gaps,
        component_shares=shares,
        doubts=doubts,
        design=direct,
        impulse_paths=impulse_paths,
    )


def _on_grid(frame: pd.DataFrame) -> tuple[list[str], pd.PeriodIndex, Columns]:
    dates = frame.index.get_level_values(-1)
    pooled = frame.index.nlevels == 2
    codes, units = pd.factorize(frame.index.get_level_values(0)) if pooled else (0, [ONLY_UNIT])
    periods = pd.period_range(dates.min(), dates.max())
    grid = np.full((frame.shape[1], len(units), len(periods)), np.nan)
    grid[:, codes, dates.asi8 - periods.asi8[0]] = frame.to_numpy(float).T
    return list(units), periods, dict(zip(frame.columns, grid, strict=True))


def _has_gaps(values: Array, kept: np.ndarray) -> bool:
    known = np.isfinite(values)
    inside = (known.cumsum(axis=1) > 0) & (known[:, ::-1].cumsum(axis=1)[:, ::-1] > 0)
    return bool((inside & ~known & kept).any())


def _shares(roles: FiscalRoles, units: list[str], data: Columns) -> dict[str, Array]:
    """Each unit's mean shares. One that lacks the data has none, and so drops out."""
    shares = {name: np.full(len(units), np.nan) for name in roles.amounts}
    for (at, unit), name in product(enumerate(units), roles.amounts):
        frame = pd.DataFrame({n: data[n][at] for n in (roles.output, name, *roles.share_columns)})
        if len(frame := frame.dropna()):
            try:
                shares[name][at] = roles.mean_share(frame, name)
            except ModelError as error:
                raise ModelError(f"{unit}: {error}" if len(units) > 1 else str(error)) from None
    return shares


def _lagged_names(method: ProjectionSettings) -> list[str]:
    return list(dict.fromkeys([*method.outcomes, method.impulse, *method.instruments, *method.controls]))


def _lags(method: ProjectionSettings, data: Columns) -> int:
    """As given, or the criterion's choice; in a panel, the middle one of the units' choices."""
    if isinstance(method.lags, int):
        return method.lags
    names, choices, problem = _lagged_names(method), [], None
    for values in np.stack([data[name] for name in names], axis=-1):
        try:
            keep, terms = np.isfinite(values).all(axis=1), Terms(method.trend_degree)
            widest = VarDesign.of(data=np.nan_to_num(values), lags=method.max_lags, terms=terms, keep=keep)
            choices.append(1 + int(criteria(widest)[method.lags].argmin()))
        except ModelError as error:
            problem = error
    if not choices:
        raise ModelError(f"{problem} To choose the lags, lower 'max_lags' ({method.max_lags}).")
    return median_low(choices)


def _design(
    method: ProjectionSettings, data: Columns, periods: pd.PeriodIndex, lags: int
) -> ProjectionDesign:
    impulse = data[method.impulse]

    def stacked(names: list[str] | tuple[str, ...]) -> Array:
        return np.dstack([np.empty((*impulse.shape, 0)), *(data[name] for name in names)])

    instruments, names = stacked(method.used), _lagged_names(method)
    lagged = stacked(names)
    if method.exposure or method.instruments_by_unit:
        if method.instruments_by_unit and len(impulse) * len(method.used) > _MOST_UNIT_INSTRUMENTS:
            raise ModelError(
                f"'instruments_by_unit' would make over {_MOST_UNIT_INSTRUMENTS} instruments. Give an "
                "'exposure' instead."
            )
        weights = data[method.exposure][..., None] if method.exposure else np.eye(len(impulse))[:, None]
        instruments = (instruments[..., None] * weights[..., None, :]).reshape(*impulse.shape, -1)
        own = [name for name in names if name not in method.instruments or name == method.impulse]
        lagged = np.dstack([stacked(own), instruments])
    controls = [lags_of(lagged, lags), stacked(method.exogenous)]
    if method.seasonal_dummies and (seasons := seasons_of(periods)) is not None:
        dummies = seasons[:, None] == np.unique(seasons)[1:]
        controls.append(np.broadcast_to(dummies, (len(impulse), *dummies.shape)))
    design = ProjectionDesign(
        impulse,
        instruments,
        np.dstack(controls),
        _state(method, data, periods),
        method.trend_degree,
        method.unit_effects,
        method.time_effects,
    )
    rows = design.complete
    if not rows.any():
        raise ModelError(
            f"No period has all of {', '.join(data)}, with {lags} lags. Widen the sample, or use fewer lags."
        )
    _check_regressors(method, data, lags, rows)
    terms = deterministic_terms(periods, method, np.flatnonzero(rows.any(axis=0)))
    return replace(design, dummies=terms.dummies)


def _state(method: ProjectionSettings, data: Columns, periods: pd.PeriodIndex) -> Array | None:
    if not method.state:
        return None
    values = data[method.state]
    odd = np.isfinite(values) & (values != 0) & (values != 1)
    if odd.any():
        raise DataError(
            f"The state '{method.state}' must be 1 or 0, but is {values[odd][0]:g} in "
            f"{listed(periods[odd.any(axis=0)])}. Compare it with a threshold first: in a study's file, with "
            "'at_least' or 'below'."
        )
    if method.state == LINEAR or np.nanmin(values) == np.nanmax(values):
        problem = "has the linear model's name. Rename it" if method.state == LINEAR else ""
        raise ModelError(f"The state '{method.state}' {problem or 'never changes. Change its threshold'}.")
    return shifted(values, 1)


def _check_regressors(method: ProjectionSettings, data: Columns, lags: int, rows: np.ndarray) -> None:
    """Name collinear columns. Those that only the effects or one state make redundant do no harm."""
    trend = np.broadcast_to(
        trend_terms(rows.shape[1], method.trend_degree), (*rows.shape, method.trend_degree + 1)
    )
    named = {"the constant": trend[rows][:, 0]}
    named |= {f"the trend\0{n}": trend[rows][:, n] for n in range(1, method.trend_degree + 1)}
    named |= {f"'{name}'": data[name][rows] for name in (*method.used, *method.exogenous)}
    for lag in range(1, lags + 1):
        named |= {f"'{name}'\0{lag}": shifted(data[name], lag)[rows] for name in _lagged_names(method)}
    if rows.sum() > len(named):
        check_collinear(named)


def _errors(method: ProjectionSettings) -> Errors:
    if method.error_kind == "driscoll_kraay":
        # A panel has few periods for its size, and the automatic choice then gives bands that are too narrow.
        return Errors("driscoll_kraay", method.bandwidth or (1 if method.lag_augmentation else "horizon"))
    return Errors(method.error_kind, method.bandwidth or "auto")
