"""Draws of a VAR's parameters, from a bootstrap or a posterior, and the bands that they give."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band, BandKind, quantile_band, replication_band
from fiscalflow.models.var import VarFit, cholesky, draw_posterior

Statistic = Callable[["Draws"], Array]
"""Something computed for every draw, with the draws along its first axis."""

_AT_ONCE = 500


@dataclass(frozen=True)
class Draws:
    """Sets of parameters, along the first axis."""

    coefficients: Array
    """B, (draw, regressor, variable). The regressors are in the order of `VarDesign`."""
    covariances: Array
    """Sigma, (draw, variable, variable)."""
    weights: Array | None = None
    """Importance weights, if the draws do not count equally."""
    identified: Array | None = None
    """See `impact`."""
    moments: Array | None = None
    """E[u m'], (draw, variable, instrument), if there are external instruments m."""
    bands: BandKind | Literal["posterior"] = "posterior"
    estimate: "Draws | None" = None
    """For a bootstrap, least squares, as a single draw."""
    source: "Draws | None" = None
    """For a bootstrap, the VAR that was simulated, as a single draw: least squares, or that less its bias."""
    first_round: "Draws | None" = None
    """If the bias was taken out of `source`, the plain bootstrap that measured it."""
    shift: Array | None = None
    """What was added to a posterior's `coefficients` to take out their small-sample bias."""

    @classmethod
    def posterior(
        cls, fit: VarFit, draws: int, rng: np.random.Generator, residuals: Array | None = None
    ) -> "Draws":
        """With `residuals`, Sigma is moved by the map that gives the fit's residuals their covariance."""
        coefficients, covariances = draw_posterior(fit, draws, rng)
        if residuals is None:
            return cls(coefficients, covariances)
        wanted, own = (cholesky(some.T @ some) for some in (residuals, fit.residuals))
        change = wanted @ np.linalg.inv(own)
        return cls(coefficients, change @ covariances @ change.T)

    def __len__(self) -> int:
        return len(self.coefficients)

    def __getitem__(self, chosen: Any) -> "Draws":
        """Some of the draws, by a slice or a mask."""
        arrays = {name: value[chosen] for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        return replace(self, **arrays)

    @property
    def impact(self) -> Array:
        """(draw, variable, shock): the residuals that orthogonal shocks of unit variance cause."""
        assert self.identified is not None, "The draws are not identified yet."
        return self.identified

    @property
    def unshifted(self) -> "Draws":
        """The posterior itself, which fits the sample best."""
        if self.shift is None:
            return self
        return replace(self, coefficients=self.coefficients - self.shift, shift=None)

    def identify(self, impact: Statistic) -> "Draws":
        """The same draws, with the impact matrices that a rule gives for each and for the point estimates."""
        others = {name: part.identify(impact) for name, part in vars(self).items() if isinstance(part, Draws)}
        return replace(self, identified=impact(self), **others)  # type: ignore[arg-type]

    def values(self, statistic: Statistic) -> Array:
        """The statistic of every draw, some at a time, since its working arrays can be large."""
        first = statistic(self[:_AT_ONCE])
        values = np.empty_like(first, float, shape=(len(self), *first.shape[1:]))  # in the same memory order
        values[:_AT_ONCE] = first
        for start in range(_AT_ONCE, len(self), _AT_ONCE):
            values[start : start + _AT_ONCE] = statistic(self[start : start + _AT_ONCE])
        return values

    def mean(self, values: np.ndarray) -> Array:
        return np.asarray(np.average(values, axis=0, weights=self.weights))

    def band(self, statistic: Statistic, level: float, bounded: bool = False, additive: bool = False) -> Band:
        """A statistic's estimate and pointwise band: at least squares, or the posterior median.

        Args:
            bounded: It is a share or a ratio, so its band must come from the draws' quantiles.
            additive: Its parts must add up, so the posterior's estimate is the mean.
        """
        values = self.values(statistic)
        if self.bands == "posterior":
            # A shift for bias mends the band, but would only add noise to the estimate.
            own = values if self.shift is None else self.unshifted.values(statistic)
            estimate = self.mean(own) if additive else None
            if estimate is None and self.shift is not None:
                estimate = quantile_band(own, level, self.weights).estimate
            return quantile_band(values, level, self.weights, estimate)
        assert self.estimate is not None and self.source is not None
        kind = "percentile" if bounded and self.bands != "bias_corrected" else self.bands
        return replication_band(statistic(self.estimate)[0], values, level, kind, statistic(self.source)[0])
