"""A Bayesian simultaneous system, with or without feedback from government debt.

A0 y_t = A_1 y_{t-1} + ... + A_p y_{t-p} + gamma d_{t-1} + C z_t + e_t,   Var(e) = I
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fiscalflow.models.a0_posterior import Posterior, Sampling, draw_system
from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band, quantile_band
from fiscalflow.models.debt_var import DebtVar, Feedback
from fiscalflow.models.errors import ModelError
from fiscalflow.models.responses import variance_shares

_CHUNK_VALUES = 250_000
_DIVERGED = 1e100
_FEWEST_DRAWS = 10
_DEFAULT_SAMPLING = Sampling()


@dataclass(frozen=True)
class Draws:
    """Draws of some quantity along the first axis, with their importance weights if they have any."""

    values: Array
    weights: Array | None

    def band(self, level: float = 0.68) -> Band:
        """A few columns at a time, since sorting takes several copies of them."""
        columns = self.values.reshape(len(self.values), -1)
        parts = _chunks(columns.shape[1], len(columns))
        bands = np.hstack([astuple(quantile_band(columns[:, part], level, self.weights)) for part in parts])
        return Band(*bands.reshape(4, *self.values.shape[1:]))

    def mean(self) -> Array:
        return np.asarray(np.average(self.values, axis=0, weights=self.weights))

    def map(self, function: Callable[[Array], np.ndarray]) -> "Draws":
        return replace(self, values=function(self.values))

    def where(self, kept: NDArray[np.bool_]) -> "Draws":
        if kept.all():
            return self
        return Draws(self.values[kept], None if self.weights is None else self.weights[kept])


@dataclass(frozen=True)
class SimultaneousResult:
    model: DebtVar
    pattern: Array
    shocks: list[int]
    """The equations whose shocks are reported."""
    posterior: Posterior
    """Every draw, whether it is kept or not."""
    roots: Draws
    """The largest root of every draw."""
    kept: NDArray[np.bool_]
    """The draws that the results use: those within `max_root` whose responses did not overflow."""
    responses: Draws
    """(draws, steps, variable, shock), in the data's units. With feedback, debt is one more variable."""
    variance_shares: Draws
    """(draws, steps, variable, shock), as fractions: of squared responses to one-s.d. shocks, summed."""
    shock_sizes: Draws
    """(draws, shock): each shock in the units of its equation's own variable."""

    @property
    def a0(self) -> Draws:
        return self._of_kept(self.posterior.a0)

    @property
    def debt_coefficients(self) -> Draws:
        """(draws, variable): each variable's reduced-form reaction to last period's debt."""
        if not self.model.feedback:
            raise ModelError("Debt is not in this model. Estimate it with feedback.")
        return self._of_kept(self.posterior.coefficients[:, self.model.lags * len(self.pattern)])

    def counterfactual(self, shut: Sequence[int], variables: Sequence[int] | None = None) -> Draws:
        """(draws, periods - lags, variable): history without the shocks in `shut`.

        A path that overflows stays at its last finite value, far out in the tail that it ran into. Leaving
        it out would narrow and shift the bands. Use quantiles of these draws, not their mean.
        """
        columns = slice(None) if variables is None else list(variables)
        coefficients, a0 = self._of_kept(self.posterior.coefficients), self.a0.values
        paths = np.concatenate(
            [
                _held(self.model.counterfactual(coefficients.values[part], a0[part], shut))[..., columns]
                for part in _chunks(len(a0), self.model.data.size)
            ]
        )
        return Draws(paths, coefficients.weights)

    def _of_kept(self, values: Array) -> Draws:
        return Draws(values, self.posterior.weights).where(self.kept)


def estimate_simultaneous(
    data: Array,
    pattern: Array,
    rng: np.random.Generator,
    *,
    lags: int = 2,
    trend: int = 0,
    exogenous: Array | None = None,
    keep: NDArray[np.bool_] | None = None,
    feedback: Feedback | None = None,
    sampling: Sampling = _DEFAULT_SAMPLING,
    steps: int = 21,
    shocks: Sequence[int] | None = None,
    shock_sizes: Mapping[int, float] | None = None,
    start: int | None = None,
    max_root: float | None = None,
) -> SimultaneousResult:
    """Draw the system's posterior under a flat prior, with its responses and variance shares.

    Args:
        data: y, (periods, variables). The first `lags` rows only supply lags.
        pattern: The restrictions on A0; see `equation_patterns`.
        rng: The source of every random number.
        lags: p.
        trend: The degree of the polynomial in time; 0 is a constant alone.
        exogenous: (periods, terms): the rest of z, such as dummies, without a constant.
        keep: (periods,). A period that is False is used neither as an observation nor as a lag.
        feedback: Debt and its identity. Without it, gamma is zero and the model is linear.
        sampling: The sampler and its draws.
        steps: The number of horizons, counting the impact.
        shocks: The equations whose shocks are reported; all by default.
        shock_sizes: For some equations, the shock in units of their own variable, before the system
            reacts. Other shocks are one standard deviation.
        start: With feedback, the row of `data` that the responses' paths follow; by default, the average.
        max_root: Leave out draws with a larger root. By default explosive draws are kept.
    """
    model = _checked_model(data, lags, trend, exogenous, keep, feedback)
    pattern, variables = np.asarray(pattern, dtype=float), model.data.shape[1]
    shown = list(range(variables) if shocks is None else shocks)
    if steps < 1 or not shown or not {*shown, *(shock_sizes or {})} <= set(range(variables)):
        raise ModelError(f"Ask for at least one step, and for shocks among equations 0 to {variables - 1}.")
    if start is not None and not lags - 1 <= start < len(data):
        raise ModelError(
            f"The responses' starting point must lie in the sample, with {lags} periods up to it."
        )
    posterior = draw_system(model.fit, pattern, sampling, rng)

    own = np.diagonal(posterior.a0, axis1=1, axis2=2)
    scale = np.ones_like(own)
    for shock, size in (shock_sizes or {}).items():
        scale[:, shock] = size * own[:, shock]
    roots = np.empty(len(own))
    responses = np.empty((len(own), steps, variables + (feedback is not None), len(shown)))
    shares = np.empty_like(responses)
    for part in _chunks(len(own), max(steps, lags**2) * variables**2):
        coefficients, impact = posterior.coefficients[part], posterior.impact[part]
        roots[part] = model.largest_roots(coefficients, start)
        with np.errstate(all="ignore"):
            every = model.responses(coefficients, impact, steps, start)
            responses[part], shares[part] = every[..., shown], variance_shares(every[..., shown], every)
            if shock_sizes:
                sized = (impact * scale[part, None])[..., shown]
                responses[part] = model.responses(coefficients, sized, steps, start)

    kept = _require_some(_bounded(responses) & _bounded(shares), "finite responses")
    if max_root is not None:
        kept = _require_some(kept & (roots <= max_root), f"no root above {max_root:g} (the limit, max_root)")
    sizes = (scale / own)[:, shown]
    results = (Draws(values, posterior.weights).where(kept) for values in (responses, shares, sizes))
    every_root = Draws(roots, posterior.weights)
    return SimultaneousResult(model, pattern, shown, posterior, every_root, kept, *results)


def _checked_model(
    data: Array,
    lags: int,
    trend: int,
    exogenous: Array | None,
    keep: NDArray[np.bool_] | None,
    feedback: Feedback | None,
) -> DebtVar:
    data = np.asarray(data, dtype=float)
    if data.ndim != 2 or len(data) < 2 or lags < 1 or trend < 0:
        raise ModelError(
            "Give data as periods by variables, at least one lag, and a trend of degree 0 or more."
        )
    terms = np.empty((len(data), 0)) if exogenous is None else np.asarray(exogenous, dtype=float)
    keep = np.ones(len(data), dtype=bool) if keep is None else np.asarray(keep, dtype=bool)
    if {len(terms), len(keep), len(feedback.debt if feedback else data)} != {len(data)}:
        raise ModelError("Debt, the exogenous terms and the periods to keep must be as long as the data.")
    if feedback:
        feedback.identity.check(data, feedback.debt)
    return DebtVar(data, lags, trend, terms.reshape(len(data), -1), keep, feedback)


def _chunks(items: int, values_each: int) -> list[slice]:
    size = max(_CHUNK_VALUES // values_each, 100)
    return [slice(first, first + size) for first in range(0, items, size)]


def _bounded(values: Array) -> NDArray[np.bool_]:
    return np.asarray((np.abs(values) < _DIVERGED).reshape(len(values), -1).all(axis=1))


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
