"""A Bayesian simultaneous system, with or without feedback from government debt.

A0 y_t = A_1 y_{t-1} + ... + A_p y_{t-p} + gamma d_{t-1} + C z_t + e_t,   Var(e) = I

Where debt feeds back, the budget identity moves it, and it is the last variable of every result.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fiscalflow.models.a0_posterior import Posterior, Sampling, draw_system
from fiscalflow.models.arrays import Array
from fiscalflow.models.debt import Feedback
from fiscalflow.models.draws import Draws
from fiscalflow.models.dynamics import run_forward, simulate
from fiscalflow.models.errors import ModelError
from fiscalflow.models.posterior_bias import shifted
from fiscalflow.models.responses import variance_shares
from fiscalflow.models.svar import Svar
from fiscalflow.models.var import largest_root
from fiscalflow.models.var_design import Rows, VarDesign

_DIVERGED = 1e100
_FEWEST_DRAWS = 10


@dataclass(frozen=True, kw_only=True, repr=False)
class SimultaneousSvar(Svar):
    """Its draws are those within `max_root` whose responses do not overflow. Shock j is equation j's."""

    pattern: Array
    posterior: Posterior
    """Every draw, whether it is kept or not."""
    roots: Array
    """The largest root of every draw."""
    kept: NDArray[np.bool_]
    start: int | None = None
    """With feedback, the row of the data that responses follow; by default, the sample's average."""
    equation_sizes: Mapping[int, float] = field(default_factory=dict)
    """For some equations, the shock in units of their own variable, before the system reacts."""

    @property
    def variables(self) -> tuple[str, ...]:
        debt = self.design.carried
        return (*self.design.variables, debt.name) if isinstance(debt, Feedback) else self.design.variables

    @property
    def a0(self) -> Array:
        """(draw, equation, variable)."""
        return self.posterior.a0[self.kept]

    def shares_of_variance(self, draws: Draws) -> Array:
        """With feedback the system's own shocks must make up the whole, and not any orthogonal set."""
        every = self.gaps(draws, draws.impact[:, None], self.steps)
        return variance_shares(every[..., self.shown], every)

    def sizes(self, draws: Draws) -> Array:
        sizes = super().sizes(draws)
        for column, size in self.equation_sizes.items():
            sizes[:, column] = size * np.linalg.inv(draws.impact)[:, column, column]
        return sizes

    def gaps(self, draws: Draws, pushes: Array, steps: int) -> Array:
        """With feedback, the gap between two simulated paths that follow `start` and have no other shocks.

        Trends run on. Other exogenous terms and stock-flow adjustments stay at their sample means.
        """
        design = self.design
        if design.carried is None:
            return super().gaps(draws, pushes, steps)
        firsts, trends = _first_periods(design, self.start), design.terms.trend_degree + 1
        exogenous = np.tile(design.exogenous[design.rows].mean(axis=0), (steps, 1))
        time = (firsts[:, None] + np.arange(steps)) / (len(design.data) - 1)
        exogenous[:, :trends] = (time[..., None] ** np.arange(trends)).mean(axis=0)
        with_baseline = np.pad(
            pushes[:, :steps], [(0, 0), (0, max(steps - pushes.shape[1], 0)), (0, 0), (1, 0)]
        )
        initial = design.state(firsts).mean(axis=0)
        paths = run_forward(design, draws.coefficients, initial, exogenous, with_baseline)
        with np.errstate(invalid="ignore"):
            return paths[..., 1:] - paths[..., :1]

    def without(self, draws: Draws, shut: Sequence[int]) -> Array:
        """(draw, periods - lags, variable): history replayed with the shocks in `shut` set to zero.

        Stock-flow adjustments stay as they were, and so do the shocks of periods outside the likelihood.
        The replay is in gaps from the data, so that explosive draws have no rounding error to amplify. A
        path that overflows all the same stays at its last finite value, far out in the tail that it ran
        into, since leaving it out would narrow the bands. Use quantiles of these draws, not their mean.
        """
        design, columns, debt = self.design, sorted(set(shut)), self.design.carried
        data, lags = design.data, design.lags
        shocks = replace(self, reported=tuple(columns)).shock_series(draws)
        forcing = np.zeros((len(data) - lags, len(draws), 1, data.shape[1]))
        forcing[design.rows - lags, :, 0] = -(shocks @ draws.impact[..., columns].swapaxes(1, 2)).swapaxes(
            0, 1
        )

        def debt_gap(step: int, owed: Array, now: Array, before: Array) -> Array:
            assert debt is not None
            actual = debt.series[lags + step - 1], data[lags + step], data[lags + step - 1]
            changed = [gap + value for gap, value in zip((owed, now, before), actual, strict=True)]
            return debt.step(*changed) - debt.step(*actual)

        gaps = simulate(draws.coefficients, lags, 0 * design.slopes[0], forcing, debt_gap if debt else None)
        actual = np.column_stack([data, debt.series]) if debt else data
        return _held(actual[lags:] + gaps[:, :, 0].swapaxes(0, 1))


def estimate_simultaneous(
    design: VarDesign,
    pattern: Array,
    sampling: Sampling,
    rng: np.random.Generator,
    *,
    start: int | None = None,
    max_root: float | None = None,
    bias_correction: bool = False,
    **shown: Any,
) -> SimultaneousSvar:
    """Draw the system's posterior under a flat prior.

    Args:
        design: With debt as its carried series, or else gamma is zero and the model is linear.
        pattern: The restrictions on A0; see `equation_patterns`.
        max_root: Leave out draws with a larger root. By default explosive draws are kept.
        bias_correction: Shift the lag coefficients by their small-sample bias, unless debt feeds back.
        shown: What the results show: `steps`, `reported`, `equation_sizes` and the like.
    """
    if start is not None and not design.lags - 1 <= start < len(design.data):
        raise ModelError(
            f"The responses' starting point must lie in the sample, with {design.lags} periods up to it."
        )
    posterior = draw_system(design.fit, pattern, sampling, rng)
    impact, firsts = posterior.impact, _first_periods(design, start)
    draws = Draws(posterior.coefficients, impact @ impact.swapaxes(1, 2), posterior.weights, impact)
    draws = shifted(draws, design, rng) if bias_correction else draws
    roots = draws.values(lambda some: largest_root(design.dynamics(some.coefficients, firsts)))
    model = SimultaneousSvar(
        design=design,
        draws=draws,
        pattern=pattern,
        posterior=posterior,
        roots=roots,
        kept=np.ones(len(roots), bool),
        start=start,
        **shown,
    )

    def largest(some: Draws) -> Array:
        sized = (some.impact * np.maximum(model.sizes(some), 1)[:, None])[:, None]
        return np.abs(model.gaps(some, sized, model.steps)).max(axis=(1, 2, 3))

    with np.errstate(all="ignore"):
        kept = _require_some(draws.values(largest) < _DIVERGED, "finite responses")
    if max_root is not None:
        kept = _require_some(kept & (roots <= max_root), f"no root above {max_root:g} (the limit, max_root)")
    return model if kept.all() else replace(model, draws=draws[kept], kept=kept)


def _first_periods(design: VarDesign, start: int | None) -> Rows:
    return design.rows if start is None else np.array([start + 1])


def _held(paths: Array) -> Array:
    """(draws, periods, variable), with each draw held still from the period before it overflows."""
    finite = np.logical_and.accumulate((np.abs(paths) < _DIVERGED).all(axis=2), axis=1)
    return paths[np.arange(len(paths))[:, None], np.cumsum(finite, axis=1) - 1]


def _require_some(kept: NDArray[np.bool_], quality: str) -> NDArray[np.bool_]:
    if kept.sum() < _FEWEST_DRAWS:
        raise ModelError(
            f"Only {kept.sum()} of {len(kept)} draws have {quality}: the system is explosive. "
            "Widen the sample, add a trend, or take more draws."
        )
    return kept
