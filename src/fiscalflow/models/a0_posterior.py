"""Joint draws of A0 and the reduced form's coefficients, by importance sampling or by Gibbs sampling."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fiscalflow.models.a0_density import A0Density, find_peak
from fiscalflow.models.a0_gibbs import gibbs_chain
from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import effective_size
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var import VarFit, draw_coefficients

Sampler = Literal["auto", "importance", "gibbs"]


@dataclass(frozen=True)
class Sampling:
    draws: int = 1000
    sampler: Sampler = "auto"
    """`auto` is importance sampling, unless its weights degenerate by either of the next two limits."""
    min_effective_share: float = 0.5
    max_weight: float = 0.05
    chains: int = 4
    burn_in: int = 500
    """Sweeps dropped from each chain."""
    thinning: int = 10
    """Sweeps for each draw kept."""
    small_sample_correction: bool = False
    """Use |det A0|^(T - k): a flat prior on the reduced form's coefficients, not on the structural ones."""

    def __post_init__(self) -> None:
        if self.sampler not in ("auto", "importance", "gibbs"):
            raise ModelError(f"The sampler is '{self.sampler}'. Allowed: auto, importance, gibbs.")
        if min(self.chains, self.thinning) < 1 or self.burn_in < 0 or self.draws < 10 * self.chains:
            raise ModelError(
                "Sampling needs at least one chain, ten draws for each chain, a thinning of at least 1 "
                "and a burn-in that is not negative."
            )


@dataclass(frozen=True)
class WeightCheck:
    """How the importance sampler fared."""

    effective_draws: float
    largest_weight: float
    degenerate: bool


@dataclass(frozen=True)
class Posterior:
    a0: Array
    """(draws, equation, variable). Gibbs draws come chain after chain."""
    impact: Array
    """A0^-1, (draws, variable, shock)."""
    coefficients: Array
    """B, (draws, regressors, variables)."""
    weights: Array | None
    """Importance weights that sum to one; None for Gibbs draws."""
    peak: Array
    """The maximum-likelihood A0."""
    importance: WeightCheck | None
    """None if importance sampling was not tried."""
    chains: Array | None
    """The Gibbs draws of A0 as (chain, draw, equation, variable)."""

    @property
    def sampler(self) -> Sampler:
        return "importance" if self.chains is None else "gibbs"


def draw_system(fit: VarFit, pattern: Array, sampling: Sampling, rng: np.random.Generator) -> Posterior:
    """Draw A0 from its marginal posterior, then B given A0, which is normal around least squares."""
    exponent = fit.degrees_of_freedom
    if not sampling.small_sample_correction:
        exponent = max(exponent, len(fit.residuals))  # a proper prior has more, and needs no correction
    density = A0Density.of(fit.scale, exponent, pattern)
    peak = find_peak(density, rng)
    check = weights = chains = None
    if sampling.sampler != "gibbs":
        beta, weights = _importance(density, peak, sampling.draws, rng)
        size, largest = effective_size(weights), float(weights.max())
        # With few draws even equal weights are large, so the limit on the largest is eased for them.
        heavy = largest > max(sampling.max_weight, 10 / sampling.draws)
        check = WeightCheck(size, largest, heavy or size < sampling.min_effective_share * sampling.draws)
        a0 = density.a0(beta)
    if check is None or (check.degenerate and sampling.sampler == "auto"):
        chains = density.a0(_gibbs(density, peak, sampling, rng))
        a0, weights = chains.reshape(-1, *pattern.shape)[: sampling.draws], None
    impact = np.asarray(np.linalg.inv(a0), dtype=float)
    coefficients = draw_coefficients(fit, impact, rng)
    return Posterior(a0, impact, coefficients, weights, density.a0(peak), check, chains)


def _importance(density: A0Density, peak: Array, draws: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Draws from the normal approximation at the peak, and their weights. Flipped draws are drawn again."""
    spread = np.linalg.inv(np.linalg.cholesky(density.curvature(peak)))
    noise = np.empty((0, len(peak)))
    while len(noise) < draws:
        fresh = rng.standard_normal((draws - len(noise), len(peak)))
        noise = np.vstack([noise, fresh[(density.signs(peak + fresh @ spread, peak) > 0).all(axis=1)]])
    beta = peak + noise @ spread
    log_weights = density.log_density(beta) + (noise**2).sum(axis=1) / 2
    weights = np.exp(log_weights - log_weights.max())
    return beta, weights / weights.sum()


def _gibbs(density: A0Density, peak: Array, sampling: Sampling, rng: np.random.Generator) -> Array:
    length = -(-sampling.draws // sampling.chains)
    beta = np.stack(
        [
            gibbs_chain(density, length, sampling.burn_in, sampling.thinning, rng)
            for _ in range(sampling.chains)
        ]
    )
    return beta * density.signs(beta, peak)[..., density.rows]
