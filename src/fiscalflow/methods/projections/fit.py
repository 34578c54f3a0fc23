"""From a frame and the settings to every horizon's regressions."""

from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np
import pandas as pd

from fiscalflow.errors import DataError
from fiscalflow.methods.fiscal_roles import FiscalRoles
from fiscalflow.methods.projections.doubts import revenue_as_shock, two_sided
from fiscalflow.methods.projections.identified_shock import identified_shock
from fiscalflow.methods.projections.regressors import LINEAR as LINEAR
from fiscalflow.methods.projections.regressors import Columns, chosen_lags, design_of
from fiscalflow.methods.projections.settings import ProjectionSettings
from fiscalflow.methods.projections.smooth_transition import SmoothTransition
from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError
from fiscalflow.models.projections.covariance import Errors
from fiscalflow.models.projections.design import ProjectionDesign
from fiscalflow.models.projections.estimation import Coefficient, Joint, Projection, project, project_jointly
from fiscalflow.notes import Note
from fiscalflow.periods import periods_a_year
from fiscalflow.results.names import ONLY_UNIT


@dataclass(frozen=True)
class Paths:
    """One outcome's regressions at every horizon."""

    states: dict[str, list[Coefficient]]
    """`all` is the linear model."""
    by_state: list[Projection]
    """With the tests of equality; empty if there is no state."""
    joint: dict[str, list[float]] = field(default_factory=dict)
    """With several impulses, by state: the p-values of the test that their effects are equal."""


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
    """Warnings on the regressors, and those of the VARs that identified the instrument."""
    design: ProjectionDesign
    """That of the responses."""
    impulse_paths: Paths | None
    """Where multipliers are pooled, the impulse's own responses."""
    impulse: str
    transition: SmoothTransition | None
    """With the numbers that were left to the data."""
    others: tuple["FittedProjections", ...] = ()
    """The same regressions, for each further impulse."""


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
    doubts = [*revenue_as_shock(method, data), *two_sided(method, data)]
    if method.shock_from:
        data[method.used[0]], theirs = identified_shock(method, data, units, periods, rng)
        doubts += theirs
    lags, errors = chosen_lags(method, data) + method.lag_augmentation, _errors(method)
    shares = _shares(method.fiscal, units, data) if method.fiscal else {}
    if shares and method.time_effects:
        # Times each unit's share, an impulse that is common to all would seem to differ between them.
        project(design_of(method, data, periods, lags).linear, data[method.outcomes[0]], 0, errors)

    def in_output(*names: str) -> Columns:
        return data | {name: data[name] * shares[name][:, None] for name in names if name in shares}

    def steps(
        design: ProjectionDesign, name: str, outcome: Array, cumulative: bool, discount: float = 1.0
    ) -> list[Joint]:
        differenced = name in method.long_differences
        return project_jointly(design, outcome, method.horizon, errors, cumulative, discount, differenced)

    def paths(design: ProjectionDesign, name: str, cumulative: bool) -> list[Paths]:
        outcome = data[name]
        if cumulative and name in shares:
            scaled = in_output(name)
            design, outcome = design_of(method, scaled, periods, lags), scaled[name]
        linear = steps(design.linear, name, outcome, cumulative)
        return _by_impulse(method, linear, steps(design, name, outcome, cumulative) if method.state else [])

    data = in_output(*method.impulses)
    design = direct = design_of(method, data, periods, lags)
    if method.responses_to == "instrument":
        direct = replace(design, impulse=design.instruments[..., 0])
    multiplied = [name for name in method.outcomes if method.cumulative and name not in method.impulses]
    discounted = []
    if method.fiscal:
        output, factor = (
            method.fiscal.output,
            (1 + method.discount_rate / 100) ** (-1 / periods_a_year(periods)),
        )
        multiplied.sort(key=output.__ne__)  # the first is the one that findings quote
        discounted = steps(design.linear, output, data[output], True, factor)
    multipliers = {name: paths(design, name, True) for name in multiplied}
    responses = {name: paths(direct, name, False) for name in method.outcomes}
    smooth = method.smooth_transition
    first, *others = (
        FittedProjections(
            units=units,
            periods=periods,
            lags=lags,
            errors=errors,
            shares=shares.get(impulse),
            responses={name: each[at] for name, each in responses.items()},
            multipliers={name: each[at] for name, each in multipliers.items()},
            present_values=[step.impulses[at].coefficients[0] for step in discounted],
            gaps=gaps,
            component_shares={name: each for name, each in shares.items() if name not in method.impulses},
            doubts=doubts,
            design=direct,
            impulse_paths=paths(direct, impulse, False)[at] if method.pools and method.cumulative else None,
            impulse=impulse,
            transition=smooth.filled(data[method.state], periods_a_year(periods))
            if smooth and method.state
            else None,
        )
        for at, impulse in enumerate(method.impulses)
    )
    return replace(first, others=tuple(others))


def _by_impulse(method: ProjectionSettings, linear: list[Joint], split: list[Joint]) -> list[Paths]:
    """From one outcome's regressions without states, and with them."""
    places = {LINEAR: (linear, 0)}
    if method.state:
        places |= {method.state: (split, 0), f"not_{method.state}": (split, 1)}
    signs = method.fiscal_signs
    joint = {
        state: [step.p_equal(place, signs) for step in steps]
        for state, (steps, place) in places.items()
        if method.several
    }
    return [
        Paths(
            {
                state: [step.impulses[at].coefficients[place] for step in steps]
                for state, (steps, place) in places.items()
            },
            [step.impulses[at] for step in split],
            joint,
        )
        for at in range(len(method.impulses))
    ]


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
        own = {column: data[column][at] for column in (roles.output, name, *roles.share_columns)}
        if (known := np.isfinite(list(own.values())).all(axis=0)).any():
            try:
                shares[name][at] = roles.mean_share({n: values[known] for n, values in own.items()}, name)
            except ModelError as error:
                raise ModelError(f"{unit}: {error}" if len(units) > 1 else str(error)) from None
    return shares


def _errors(method: ProjectionSettings) -> Errors:
    if method.error_kind == "driscoll_kraay":
        # A panel has few periods for its size, and the automatic choice then gives bands that are too narrow.
        return Errors("driscoll_kraay", method.bandwidth or (1 if method.lag_augmentation else "horizon"))
    return Errors(method.error_kind, method.bandwidth or "auto")
