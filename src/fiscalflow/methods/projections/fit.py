"""Fitted projections, and the steps from a frame to their arrays and back."""

from dataclasses import dataclass, field
from itertools import product

import numpy as np
import pandas as pd

from fiscalflow.methods.fiscal_roles import FiscalRoles
from fiscalflow.methods.projections.regressors import Columns
from fiscalflow.methods.projections.settings import ProjectionSettings
from fiscalflow.methods.projections.smooth_transition import SmoothTransition
from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError
from fiscalflow.models.projections.covariance import Errors
from fiscalflow.models.projections.design import ProjectionDesign
from fiscalflow.models.projections.estimation import Coefficient, Joint, Projection
from fiscalflow.notes import Note
from fiscalflow.results.names import LINEAR, ONLY_UNIT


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
    series: Columns
    """The columns as they enter the regressions."""
    seed: int
    """For the bootstrap that pooling needs."""
    impulse: str
    transition: SmoothTransition | None
    """With the numbers that were left to the data."""
    others: tuple["FittedProjections", ...] = ()
    """The same regressions, for each further impulse."""

    @property
    def main(self) -> dict[str, Paths]:
        """The regressions that tests and diagnostics are of: the multipliers', or else the responses'."""
        return self.multipliers or self.responses

    @property
    def on_impact(self) -> Coefficient:
        """The first of those in the linear model, which has the most rows."""
        return next(iter(self.main.values())).states[LINEAR][0]


def by_impulse(method: ProjectionSettings, linear: list[Joint], split: list[Joint]) -> list[Paths]:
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


def on_grid(frame: pd.DataFrame) -> tuple[list[str], pd.PeriodIndex, Columns]:
    dates = frame.index.get_level_values(-1)
    pooled = frame.index.nlevels == 2
    codes, units = pd.factorize(frame.index.get_level_values(0)) if pooled else (0, [ONLY_UNIT])
    periods = pd.period_range(dates.min(), dates.max())
    grid = np.full((frame.shape[1], len(units), len(periods)), np.nan)
    grid[:, codes, dates.asi8 - periods.asi8[0]] = frame.to_numpy(float).T
    return list(units), periods, dict(zip(frame.columns, grid, strict=True))


def has_gaps(values: Array, kept: np.ndarray) -> bool:
    known = np.isfinite(values)
    inside = (known.cumsum(axis=1) > 0) & (known[:, ::-1].cumsum(axis=1)[:, ::-1] > 0)
    return bool((inside & ~known & kept).any())


def unit_shares(roles: FiscalRoles, units: list[str], data: Columns) -> dict[str, Array]:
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


def errors_of(method: ProjectionSettings) -> Errors:
    if method.error_kind == "driscoll_kraay":
        # A panel has few periods for its size, and the automatic choice then gives bands that are too narrow.
        return Errors("driscoll_kraay", method.bandwidth or (1 if method.lag_augmentation else "horizon"))
    return Errors(method.error_kind, method.bandwidth or "auto")
