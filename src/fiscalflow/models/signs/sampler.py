"""Drawing shocks that meet sign and zero restrictions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band, effective_size, quantile_band
from fiscalflow.models.errors import ModelError
from fiscalflow.models.responses import impulse_responses, variance_shares
from fiscalflow.models.signs.narrative import Episode, Narrative
from fiscalflow.models.signs.restrictions import Restriction, Scheme, arrange
from fiscalflow.models.signs.rotations import covariance_roots, scale_to_length_one, search
from fiscalflow.models.signs.weights import gradient_volume
from fiscalflow.models.var import VarFit, cholesky, draw_coefficients, lag_matrices

Rotations = Literal["uniform", "pair"]

_CHUNK = 2048
"""The most reduced forms held at once."""
_YIELD = 0.2
"""Where rotations are rarely accepted, a reduced form gets as many as yield this many draws on average."""
_HOPELESS = 200_000
"""The search gives up once this many draws have met the signs and none the narrative."""


class NoRotationError(ModelError):
    """The budget was spent and no rotation met the restrictions."""


@dataclass(frozen=True)
class SignDraws:
    """Accepted draws, along the first axis. Shocks have unit variance and are in the order first listed."""

    shocks: tuple[str, ...]
    responses: Array
    """(draw, step, variable, shock); step 0 is the impact."""
    weights: Array
    """They sum to one. They differ if several shocks have exact zeros, or a narrative ranks contributions."""
    coefficients: Array
    """B, (draw, regressor, variable)."""
    roots: Array
    """P with P P' = Sigma, (draw, variable, variable)."""
    lags: int
    tried: int
    effective_draws: float
    """Kish's size, counting draws that share a posterior draw of the reduced form as one."""
    failure_rates: dict[str, float]
    """For each restriction, the share of its tests that failed."""
    narrative_share: float = 1.0
    """Of the draws that met the signs and zeros, the share that met the narrative too."""

    @property
    def acceptance(self) -> float:
        """The share of rotations accepted. A shock that meets its signs when reversed is accepted."""
        return len(self.weights) / self.tried

    def band(self, values: Array | None = None, level: float = 0.68) -> Band:
        """The weighted median and band of the responses, or of `values` computed from each draw."""
        weights = self.weights if np.ptp(self.weights) > 0 else None
        return quantile_band(self.responses if values is None else values, level, weights)

    def variance_shares(self) -> Array:
        """Each shock's share of forecast-error variance, shaped like the responses."""
        matrices = lag_matrices(self.coefficients, self.lags)
        complete = impulse_responses(matrices, self.roots, self.responses.shape[1])
        return variance_shares(self.responses, complete)

    def shock_series(self, fit: VarFit) -> Array:
        """The posterior mean of each shock in each period of the fit, as (observation, shock)."""
        readers = np.linalg.solve(self.roots @ self.roots.swapaxes(1, 2), self.responses[:, 0])
        on_targets = np.tensordot(self.weights, readers, 1)
        on_regressors = np.tensordot(self.weights, self.coefficients @ readers, 1)
        return fit.targets @ on_targets - fit.regressors @ on_regressors


def sample_signs(
    fit: VarFit,
    restrictions: Sequence[Restriction],
    rng: np.random.Generator,
    *,
    draws: int = 1000,
    steps: int = 10,
    posterior: bool = True,
    rotations: Rotations = "uniform",
    tolerance: float = 0.1,
    budget: int | None = None,
    narrative: Sequence[Episode] = (),
) -> SignDraws:
    """Draw orthogonal shocks that meet all the restrictions at once.

    Args:
        draws: How many to accept. Fewer are returned if the budget runs out, and none is a `NoRotationError`.
        steps: The number of horizons, counting the impact.
        posterior: Draw the reduced form from the fit's posterior, or else hold it at the fit.
        rotations: `uniform` (Haar), with exact zeros and importance weights; or `pair`, which turns one
            random pair of columns of Sigma's eigenvector decomposition by an angle uniform on (0, pi).
        tolerance: With `pair`, a zero holds if the response is within this share of its largest size.
        budget: The most rotations to try. The default is 10,000 for each draw.
        narrative: What the shocks did in known episodes.
    """
    budget = 10_000 * draws if budget is None else budget
    if min(draws, steps, budget) < 1:
        raise ModelError("The draws, the steps and the budget must each be at least 1.")
    run = _Search(fit, restrictions, rng, posterior, rotations, tolerance)
    story = Narrative(narrative, run.scheme.shocks, fit) if narrative else None
    if story and run.single_pair:
        raise ModelError(
            "Narrative restrictions need whole, uniform rotations. Set 'rotations' to 'uniform'."
        )
    chunks = list(_narrated(run, story, draws, budget) if story else run.chunks(draws, budget))
    if not run.accepted:
        raise NoRotationError(run.explain_failure())
    if story and not story.passed:
        raise NoRotationError(story.explain_failure())
    forms, roots, coefficients, columns, weights = (
        np.concatenate(part)[:draws] for part in zip(*chunks, strict=True)
    )
    if not story:
        coefficients = run.with_coefficients(roots, coefficients)
    scheme, matrices = run.scheme, lag_matrices(coefficients, fit.lags)
    responses = impulse_responses(matrices, roots @ columns.swapaxes(1, 2), steps)
    weights /= weights.sum()
    shocks = tuple(dict.fromkeys(restriction.shock for restriction in restrictions))
    listed = responses[..., [scheme.shocks.index(shock) for shock in shocks]]
    independent = weights
    if posterior:
        independent = np.add.reduceat(weights, np.unique(forms, return_index=True)[1])
    rates, share, tried = run.failure_rates(), 1.0, run.tried
    if story:
        rates, share = rates | story.failure_rates(), story.passed / story.tested
        tried = round(tried * len(forms) / story.passed)  # the last chunk may have had draws to spare
    effective = effective_size(independent)
    return SignDraws(shocks, listed, weights, coefficients, roots, fit.lags, tried, effective, rates, share)


def _narrated(run: "_Search", story: Narrative, draws: int, budget: int) -> Iterator[tuple[np.ndarray, ...]]:
    """Chunks as from `_Search.advance`, of the draws that meet the narrative too."""
    while story.passed < draws and run.tried < budget and (story.passed or story.tested < _HOPELESS):
        rarity = (story.tested + 1) / (story.passed + 1)
        wanted = int(np.clip(rarity * (draws - story.passed), 256, _CHUNK))
        forms, roots, coefficients, columns, weights = run.advance(wanted, budget, _YIELD * min(rarity, 50))
        if len(forms):
            coefficients = run.with_coefficients(roots, coefficients)
            weights = weights * story.weights(coefficients, roots, columns, run.rng)
            yield tuple(part[weights > 0] for part in (forms, roots, coefficients, columns, weights))


def acceptance_share(
    fit: VarFit,
    restrictions: Sequence[Restriction],
    rng: np.random.Generator,
    *,
    tries: int = 100_000,
    posterior: bool = True,
    rotations: Rotations = "uniform",
    tolerance: float = 0.1,
) -> float:
    """The share of `tries` rotations that meet the restrictions, which may be zero. See `sample_signs`."""
    if tries < 1:
        raise ModelError("At least one rotation must be tried.")
    run = _Search(fit, restrictions, rng, posterior, rotations, tolerance)
    while run.tried < tries:
        run.find(_CHUNK, tries)
    return run.accepted / run.tried


class _Search:
    """A search in chunks, with its running counts."""

    def __init__(
        self,
        fit: VarFit,
        restrictions: Sequence[Restriction],
        rng: np.random.Generator,
        posterior: bool,
        rotations: Rotations,
        tolerance: float,
    ) -> None:
        if rotations not in ("uniform", "pair"):
            raise ModelError(f"Unknown rotations '{rotations}'. Use 'uniform' or 'pair'.")
        if not 0 < tolerance < 1:
            raise ModelError(f"The tolerance for zeros is {tolerance}. It must lie between 0 and 1.")
        self.fit, self.rng, self.posterior, self.tolerance = fit, rng, posterior, float(tolerance)
        self.single_pair = rotations == "pair"
        self.scheme: Scheme = arrange(restrictions, fit.targets.shape[1], exact_zeros=not self.single_pair)
        self.dynamic = bool(self.scheme.horizons.any())
        self.scale_root = cholesky(fit.scale)
        self.failures = np.zeros(len(self.scheme.horizons), dtype=np.int64)
        self.reached = np.zeros(len(self.scheme.shocks), dtype=np.int64)
        self.accepted = 0

    @property
    def tried(self) -> int:
        return int(self.reached[0])

    def chunks(self, draws: int, budget: int) -> Iterator[tuple[np.ndarray, ...]]:
        while self.accepted < draws and self.tried < budget:
            yield self.advance(draws - self.accepted, budget)

    def with_coefficients(self, roots: Array, coefficients: Array) -> Array:
        """If the restrictions do not involve B, it is drawn only for the rotations that were accepted."""
        left_out = self.posterior and not self.dynamic
        return draw_coefficients(self.fit, roots, self.rng) if left_out else coefficients

    def advance(self, wanted: int, budget: int, per_form: float = _YIELD) -> tuple[np.ndarray, ...]:
        """One chunk's accepted draws: reduced form's number, root, coefficients, columns and weight."""
        before, scheme = self.tried, self.scheme
        roots, coefficients, loadings, forms, columns, volumes = self.find(wanted, budget, per_form)
        weights, zeros = np.ones(len(forms)), scheme.zero_rows
        if not self.single_pair and np.count_nonzero(scheme.zeros) > 1:  # else the sampler is uniform itself
            weights = gradient_volume(loadings[forms][:, zeros], columns, scheme.row_shocks[zeros]) / volumes
        return before + forms, roots[forms], coefficients[forms], columns, weights

    def find(self, wanted: int, budget: int, per_form: float = _YIELD) -> tuple[np.ndarray, ...]:
        """One chunk's roots, coefficients and loadings, and what `search` finds among them."""
        before, left = self.tried, budget - self.tried
        count, tries = 1, left
        if self.posterior:
            cost = (before + 1) / (self.accepted + 1)
            tries = int(np.clip(per_form * cost, 1, min(left, 1000)))
            count = min(int(np.clip(1.1 * wanted * cost / tries, 256, _CHUNK)), left // tries)
        roots, coefficients = self._reduced_forms(count)
        scheme = self.scheme
        if self.dynamic:
            matrices = lag_matrices(coefficients, self.fit.lags)
            paths = impulse_responses(matrices, roots, int(scheme.horizons.max()) + 1)
            loadings = np.einsum("rv,frvs->frs", scheme.combinations, paths[:, scheme.horizons])
        else:
            loadings = scheme.combinations @ roots
        loadings = np.ascontiguousarray(loadings)
        scale_to_length_one(loadings.reshape(-1, loadings.shape[-1]))
        options = (tries, wanted, self.single_pair, self.tolerance, self.failures, self.reached, self.rng)
        forms, columns, volumes = search(loadings, scheme.starts, scheme.zeros, *options)
        self.accepted += len(forms)
        if not volumes.all():
            raise ModelError("One of the zero restrictions follows from the others. Drop it.")
        return roots, coefficients, loadings, forms, columns, volumes

    def _reduced_forms(self, count: int) -> tuple[Array, Array]:
        fit = self.fit
        if self.posterior:
            roots = covariance_roots(self.scale_root, fit.degrees_of_freedom, count, self.rng)
        else:
            roots = self.scale_root[None] / np.sqrt(fit.degrees_of_freedom)
        if self.single_pair:
            values, vectors = np.linalg.eigh(roots @ roots.swapaxes(1, 2))
            # An eigenvector's sign is arbitrary, and flips with the last bit of the data.
            vectors *= np.sign(
                np.take_along_axis(vectors, np.abs(vectors).argmax(axis=1)[:, None, :], axis=1)
            )
            roots = vectors * np.sqrt(np.maximum(values, 0.0))[:, None, :]
        if self.posterior and self.dynamic:
            return roots, draw_coefficients(fit, roots, self.rng)
        return roots, np.broadcast_to(fit.coefficients, (count, *fit.coefficients.shape))

    def failure_rates(self) -> dict[str, float]:
        """Restrictions of a shock that was never reached are left out."""
        rows = zip(self.scheme.descriptions, self.failures, self.reached[self.scheme.row_shocks], strict=True)
        return {text: float(failed / tests) for text, failed, tests in rows if tests}

    def explain_failure(self) -> str:
        last = np.flatnonzero(self.reached)[-1]  # the shock that no rotation got past
        rows = np.flatnonzero(self.scheme.row_shocks == last)
        worst = rows[self.failures[rows].argmax()]
        return (
            f"None of {self.tried:,} rotations met the restrictions. The one that fails most is on "
            f"{self.scheme.descriptions[worst]} ({self.failures[worst] / self.reached[last]:.0%} of "
            f"{self.reached[last]:,} tests). Check it against the others, drop it, or raise the draws."
        )
