"""A projection's data, and what is left of them at one horizon once the controls are taken out.

Arrays start with the axes (unit, period); one time series is one unit. NaN is a missing value.
"""

from dataclasses import dataclass, replace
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
    impulses: Array
    """(unit, period, impulses)."""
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

    @cached_property
    def explained(self) -> Array:
        """(instruments, impulses): the first stage's coefficients on the basis."""
        return _flat(self.basis).T @ _flat(self.impulses)

    @cached_property
    def regressors(self) -> Array:
        """Orthonormal columns that span the controls and the fitted impulses."""
        return np.dstack([self.controls, self.basis @ np.linalg.qr(self.explained)[0]])

    def alone(self, at: int) -> "Block":
        """One impulse's regression, with the others taken out by two stages. Its residuals are the same.

        Its first stage is Sanderson and Windmeijer's (2016) conditional one.
        """
        if (count := self.impulses.shape[-1] - 1) == 0:
            return self
        rotation, triangle = np.linalg.qr(np.delete(self.explained, at, axis=1), mode="complete")
        basis, both = self.basis @ rotation, np.dstack([self.outcome, self.impulses[..., at]])
        slopes = np.linalg.solve(triangle[:count], _flat(basis[..., :count]).T @ _flat(both))
        both = both - np.delete(self.impulses, at, axis=-1) @ slopes
        is_another = np.linalg.norm(both[..., 0]) < _REDUNDANT * np.linalg.norm(self.outcome)
        return replace(
            self,
            outcome=np.zeros(self.rows.shape) if is_another else both[..., 0],
            impulses=both[..., 1:],
            basis=basis[..., count:],
            absorbed=self.absorbed + count,
            controls=np.dstack([self.controls, basis[..., :count]]),
        )


@dataclass(frozen=True)
class Transition:
    """Auerbach and Gorodnichenko's (2012) smooth states: each regressor enters times F and times 1 - F."""

    weight: Array
    """F, (unit, period), between 0 and 1 and already lagged."""
    unsplit: Array
    """Further controls that have one coefficient, (unit, period, controls)."""
    split_constant: bool = True
    """Whether the constant, the trend and the units' effects are split. The periods' effects never are."""

    def split(self, columns: Array) -> Array:
        weight = self.weight[..., None]
        return np.dstack([columns * weight, columns * (1 - weight)])


@dataclass(frozen=True)
class ProjectionDesign:
    """y(t+h) = b(h) x(t) + c(h)' w(t) + effects + u(t+h), with x instrumented by z(t)."""

    impulse: Array
    """x, (unit, period), or (unit, period, impulses) for several."""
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
    transition: Transition | None = None
    """In place of `state`."""
    changes: tuple[int, ...] = ()
    """The impulses that are given as changes, and whose sums are those of x(t+j) - x(t-1)."""

    @cached_property
    def linear(self) -> "ProjectionDesign":
        """The same without states."""
        has_states = self.state is not None or self.transition is not None
        return replace(self, state=None, transition=None) if has_states else self

    @cached_property
    def complete(self) -> Mask:
        """The rows that have every instrument and control, and a state."""
        known = np.isfinite(self.instruments).all(axis=-1) & np.isfinite(self.controls).all(axis=-1)
        if self.transition:
            known &= np.isfinite(self.transition.weight) & np.isfinite(self.transition.unsplit).all(axis=-1)
        return np.asarray(known if self.state is None else known & np.isfinite(self.state))

    @cached_property
    def _trend(self) -> Array:
        """(unit, period, terms), with the constant."""
        terms = trend_terms(self.impulse.shape[1], self.trend_degree)
        terms = np.broadcast_to(terms, (len(self.impulse), *terms.shape))
        if self.transition and self.transition.split_constant:
            return np.nan_to_num(self.transition.split(terms))
        return terms

    def rows(self, outcome: Array, impulses: Array, horizon: int) -> Mask:
        """Every row that this horizon can use, given its left-hand side and its endogenous regressors."""
        rows = self.complete & np.isfinite(outcome) & np.isfinite(impulses).all(axis=-1)
        for period in self.dummies:
            rows[:, max(period - horizon, 0) : period + 1] = False
        return rows

    @cached_property
    def _orthonormal(self) -> tuple[Array, int]:
        """Columns that span the controls, then the instruments, and how many are the controls'.

        Series in levels are nearly collinear. Factoring them once lets each horizon use cross products.
        """
        rows, parts = self.complete, [self.instruments, self.controls]
        if self.transition:
            parts = [*map(self.transition.split, parts), self.transition.unsplit]
        columns = np.dstack(parts if self.unit_effects else [*parts, self._trend])
        columns[~rows] = 0
        sizes = np.linalg.norm(_flat(columns), axis=0)
        columns /= np.where(sizes > 0, sizes, 1.0)
        self._take_out_effects(columns, rows)
        instruments, controls = np.hsplit(columns[rows], [parts[0].shape[-1]])
        controls = _span(controls)
        both = np.hstack([controls, _span(instruments - controls @ (controls.T @ instruments))])
        grid = np.zeros((*rows.shape, both.shape[1]))
        grid[rows] = both
        return grid, controls.shape[1]

    def block(self, outcome: Array, impulses: Array, rows: Mask) -> Block:
        """Partial the controls out, over some rows. A control or instrument that adds nothing is dropped."""
        prepared, width = self._orthonormal
        impulses = self.transition.split(impulses) if self.transition else impulses
        grid = np.concatenate([prepared, outcome[..., None], impulses], axis=-1)
        grid[~rows] = 0
        columns, count, end = _flat(grid), impulses.shape[-1], prepared.shape[-1] - width
        sizes = np.linalg.norm(columns[:, -count:], axis=0)
        absorbed, unit_leverage = self._take_out_effects(grid, rows)
        controls, left = _renewed(columns[:, :width]), columns[:, width:]
        left = left - controls @ (controls.T @ left)
        basis, absorbed = _renewed(left[:, :end]), absorbed + controls.shape[1]
        if (observations := np.count_nonzero(rows)) <= absorbed + max(basis.shape[1], count):
            regressors = (self.controls.shape[-1] + self.instruments.shape[-1]) * (
                2 if self.transition else 1
            )
            raise ModelError(
                f"{observations} observations are too few for {regressors} regressors and the "
                f"{'effects' if self.unit_effects or self.time_effects else 'constant'}. Widen the sample, "
                "or use a shorter horizon or fewer lags."
            )
        self._check_explained(basis.T @ left[:, -count:] / np.where(sizes > 0, sizes, 1.0))
        left, basis, controls = (part.reshape(*rows.shape, part.shape[1]) for part in (left, basis, controls))
        time_leverage = rows / np.maximum(rows.sum(axis=0), 1) if self.time_effects else np.zeros(rows.shape)
        outcome, impulses = left[..., end], left[..., -count:]
        return Block(rows, outcome, impulses, basis, absorbed, controls, unit_leverage, time_leverage)

    def _check_explained(self, explained: Array) -> None:
        """`explained` is the first stage, (instruments, impulses), for impulses of length one."""
        if not np.abs(explained).sum(axis=0).min() > _REDUNDANT:
            raise ModelError(
                "Nothing is left of the impulse or its instruments once the controls are taken out: they are "
                "constant, or collinear with the controls"
                + (
                    ", or the same for every unit. With time effects, an instrument needs an exposure."
                    if self.time_effects
                    else ". Check their series, or drop a control."
                )
            )
        if explained.shape[1] > 1 and np.linalg.matrix_rank(explained, _REDUNDANT) < explained.shape[1]:
            raise ModelError(
                "The effects of the impulses, or of the states, cannot be told apart: they or their "
                "instruments move together once the controls are taken out. Drop one, or add an instrument."
            )

    def _take_out_effects(self, grid: Array, rows: Mask) -> tuple[int, Array]:
        """From columns, in place. Returns how many effects there are, and the leverage from the units'.

        Exact for unbalanced panels too, and with no dummy for each unit, so time is linear in units.
        """
        if not (self.unit_effects or self.time_effects) or not rows.any():
            return 0, np.zeros(rows.shape)
        own = rows[..., None] * self._trend[..., : None if self.unit_effects else 0]
        if own.shape[-1] == 1:
            own /= np.sqrt(np.maximum(rows.sum(axis=1), 1))[:, None, None]
        elif self.unit_effects:
            own, singular, _ = np.linalg.svd(own, full_matrices=False)
            own = own * (singular > _REDUNDANT)[:, None, :]
        leverage, slopes = (own**2).sum(axis=-1), own.mT @ grid
        absorbed = round(float(leverage.sum()))
        if self.time_effects:
            stacked = own.transpose(1, 0, 2).reshape(rows.shape[1], -1)
            values, vectors = np.linalg.eigh(np.diag(rows.sum(axis=0)) - stacked @ stacked.T)
            kept = values > _REDUNDANT * len(rows)
            totals = grid.sum(axis=0) - stacked @ _flat(slopes)
            effects = (vectors[:, kept] / values[kept]) @ (vectors[:, kept].T @ totals)
            slopes -= (stacked.T @ effects).reshape(slopes.shape)
            grid -= effects
            grid[~rows] = 0
            absorbed += int(kept.sum())
        grid -= own * slopes if own.shape[-1] == 1 else own @ slopes
        return absorbed, leverage


def _flat(grid: Array) -> Array:
    return grid.reshape(grid.shape[0] * grid.shape[1], grid.shape[2])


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
