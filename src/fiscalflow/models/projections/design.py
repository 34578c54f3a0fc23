"""A projection's data, and what is left of them at one horizon once the controls are taken out.

Arrays start with the axes (unit, period); one time series is one unit. NaN is a missing value.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import qr

from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var import trend_terms

Mask = NDArray[np.bool_]

_REDUNDANT = 1e-9


def shifted(values: Array, periods: int) -> Array:
    """The values of that many periods earlier, or later if it is negative."""
    result, length = np.full(values.shape, np.nan), max(values.shape[1] - abs(periods), 0)
    if periods >= 0:
        result[:, periods:] = values[:, :length]
    else:
        result[:, :length] = values[:, -periods:]
    return result


def lags_of(values: Array, lags: int) -> Array:
    """(unit, period, lags * columns): lag 1 of every column, then lag 2 and so on."""
    return np.concatenate([values[..., :0], *(shifted(values, lag) for lag in range(1, lags + 1))], axis=-1)


@dataclass(frozen=True)
class Block:
    """One state's rows at one horizon, net of the controls. Other rows hold zeros."""

    rows: Mask
    outcome: Array
    impulse: Array
    basis: Array
    """Orthonormal columns that span the instruments, (unit, period, instruments)."""
    absorbed: int
    """How many coefficients the controls, the trends and the effects take."""
    controls: Array
    """Orthonormal columns that span the controls, net of the effects."""
    unit_leverage: Array
    """Each row's leverage from its unit's constant and trend."""
    time_leverage: Array
    """The same from its period's effect."""


@dataclass(frozen=True)
class ProjectionDesign:
    """y(t+h) = b(h) x(t) + c(h)' w(t) + effects + u(t+h), with x instrumented by z(t)."""

    impulse: Array
    """x, (unit, period)."""
    instruments: Array
    """z, (unit, period, instruments). For least squares, x itself."""
    controls: Array
    """w, (unit, period, controls), already lagged, and without a constant."""
    state: Array | None = None
    """1 or 0, already lagged. Every coefficient and effect then differs by state."""
    trend_degree: int = 0
    unit_effects: bool = False
    """Whether each unit has a constant and a trend of its own."""
    time_effects: bool = False
    dummies: tuple[int, ...] = ()
    """Periods whose surprises are set aside: no row's span from t to t+h may include one."""

    @cached_property
    def complete(self) -> Mask:
        """The rows that have every instrument and control, and a state."""
        known = np.isfinite(self.instruments).all(axis=-1) & np.isfinite(self.controls).all(axis=-1)
        return np.asarray(known if self.state is None else known & np.isfinite(self.state))

    @cached_property
    def _trend(self) -> Array:
        return trend_terms(self.impulse.shape[1], self.trend_degree)

    def rows(self, outcome: Array, impulse: Array, horizon: int) -> Mask:
        """Every row that this horizon can use, given its left-hand side and its endogenous regressor."""
        rows = self.complete & np.isfinite(outcome) & np.isfinite(impulse)
        for period in self.dummies:
            rows[:, max(period - horizon, 0) : period + 1] = False
        return rows

    @cached_property
    def _orthonormal(self) -> tuple[Array, int]:
        """Columns that span the controls, then the instruments, and how many are the controls'.

        Series in levels are nearly collinear. Factoring them once lets each horizon use cross products.
        """
        rows = self.complete
        common = self._trend[rows.nonzero()[1], : 0 if self.unit_effects else None]
        columns = np.column_stack([self.instruments[rows], self.controls[rows], common])
        sizes = np.linalg.norm(columns, axis=0)
        columns, *_ = self._without_effects(columns / np.where(sizes > 0, sizes, 1.0), rows)
        instruments, controls = np.hsplit(columns, [self.instruments.shape[-1]])
        controls = _span(controls)
        both = np.hstack([controls, _span(instruments - controls @ (controls.T @ instruments))])
        grid = np.zeros((*rows.shape, both.shape[1] + 2))
        grid[rows, :-2] = both
        return grid, controls.shape[1]

    def block(self, outcome: Array, impulse: Array, rows: Mask) -> Block:
        """Partial the controls out, over some rows. A control or instrument that adds nothing is dropped."""
        prepared, width = self._orthonormal
        columns = prepared[rows]
        columns[:, -2], columns[:, -1] = outcome[rows], impulse[rows]
        size = np.sqrt(columns[:, -1] @ columns[:, -1])
        columns, absorbed, unit_leverage = self._without_effects(columns, rows)
        controls, left = _renewed(columns[:, :width]), columns[:, width:]
        left = left - controls @ (controls.T @ left)
        basis, absorbed = _renewed(left[:, :-2]), absorbed + controls.shape[1]
        if len(columns) <= absorbed + max(basis.shape[1], 1):
            count = self.controls.shape[-1] + self.instruments.shape[-1]
            raise ModelError(
                f"{len(columns)} observations are too few for {count} regressors and the "
                f"{'effects' if self.unit_effects or self.time_effects else 'constant'}. Widen the sample, "
                "or use a shorter horizon or fewer lags."
            )
        if not np.abs(left[:, -1] @ basis).sum() > _REDUNDANT * size:
            raise ModelError(
                "Nothing is left of the impulse or its instruments once the controls are taken out: they are "
                "constant, or collinear with the controls"
                + (
                    ", or the same for every unit. With time effects, an instrument needs an exposure."
                    if self.time_effects
                    else ". Check their series, or drop a control."
                )
            )
        end = 2 + basis.shape[1]
        grid = np.zeros((*rows.shape, end + controls.shape[1]))
        grid[rows] = np.concatenate([left[:, -2:], basis, controls], axis=1)
        leverages = unit_leverage, rows / np.maximum(rows.sum(axis=0), 1) * self.time_effects
        return Block(
            rows, grid[..., 0], grid[..., 1], grid[..., 2:end], absorbed, grid[..., end:], *leverages
        )

    def _without_effects(self, columns: Array, rows: Mask) -> tuple[Array, int, Array]:
        """Exact for unbalanced panels too, and with no dummy for each unit, so time is linear in units."""
        if not (self.unit_effects or self.time_effects) or not rows.any():
            return columns, 0, np.zeros(rows.shape)
        grid = np.zeros((*rows.shape, columns.shape[1]))
        grid[rows] = columns
        own = np.zeros((*rows.shape, 0))
        if self.unit_effects:
            own, singular, _ = np.linalg.svd(rows[..., None] * self._trend, full_matrices=False)
            own = own * (singular > _REDUNDANT)[:, None, :]
        absorbed = round(float((own**2).sum()))
        grid -= own @ (own.mT @ grid)
        if self.time_effects:
            stacked = own.transpose(1, 0, 2).reshape(rows.shape[1], -1)
            values, vectors = np.linalg.eigh(np.diag(rows.sum(axis=0)) - stacked @ stacked.T)
            kept = values > _REDUNDANT * len(rows)
            effects = (vectors[:, kept] / values[kept]) @ (vectors[:, kept].T @ grid.sum(axis=0))
            fitted = rows[..., None] * effects
            grid -= fitted - own @ (own.mT @ fitted)
            absorbed += int(kept.sum())
        return grid[rows], absorbed, (own**2).sum(axis=-1)


def _span(columns: Array) -> Array:
    """An orthonormal basis of columns whose lengths were one before anything was taken out of them."""
    if not columns.size:
        return columns[:, :0]
    basis, triangle, _ = qr(columns, mode="economic", pivoting=True, check_finite=False)
    return np.asarray(basis[:, : np.count_nonzero(np.abs(triangle.diagonal()) > _REDUNDANT)])


def _renewed(columns: Array) -> Array:
    """The same for columns that were orthonormal over more rows."""
    if columns.shape[1] == 1:
        squares = columns[:, 0] @ columns[:, 0]
        return columns / np.sqrt(squares) if squares > _REDUNDANT else columns[:, :0]
    values, vectors = np.linalg.eigh(columns.T @ columns)
    lost = np.searchsorted(values, _REDUNDANT)
    return np.asarray(columns @ (vectors[:, lost:] / np.sqrt(values[lost:])))
