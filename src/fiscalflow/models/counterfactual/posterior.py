"""Counterfactuals over the VAR's flat-prior posterior, keeping every admissible P of every draw."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import comb

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band, quantile_band
from fiscalflow.models.counterfactual.factorisations import Factorisations, factorise
from fiscalflow.models.counterfactual.mapping import Counterfactuals, Experiment, Status, evaluate
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var import VarFit, draw_posterior, lag_matrices, lagged, least_squares
from fiscalflow.models.var_design import VarDesign

_CHOICES_AT_ONCE = 20_000
_ITEMS_AT_ONCE = 2_000


@dataclass(frozen=True)
class CounterfactualPosterior:
    kept: Counterfactuals
    """The admissible factorisations. `kept.factorisations.draw` says which draw each came from."""
    draws: int
    lag_matrices: Array
    covariances: Array
    """Of every draw, kept or not."""
    fit: VarFit

    @property
    def weights(self) -> Array:
        """Each draw that has any admissible factorisation counts once, shared equally among them."""
        draw = self.kept.factorisations.draw
        return 1.0 / np.bincount(draw)[draw]

    @property
    def share(self) -> float:
        """The share of draws with any admissible factorisation."""
        return len(np.unique(self.kept.factorisations.draw)) / self.draws

    def band(self, values: Array, level: float = 0.68) -> Band:
        """The median and band of something computed for each kept factorisation."""
        if not len(self.kept):
            raise ModelError(
                f"None of {self.draws} draws has an admissible factorisation. Take more draws, or review "
                "the restrictions and the policy."
            )
        return quantile_band(values, level, self.weights)

    def under(self, experiment: Experiment) -> "CounterfactualPosterior":
        """The kept factorisations that are also admissible in another experiment."""
        found = self.kept.factorisations
        chunks = (
            found[start : start + _ITEMS_AT_ONCE] for start in range(0, len(found) or 1, _ITEMS_AT_ONCE)
        )
        parts = [_admissible(chunk, self.lag_matrices, self.covariances, experiment) for chunk in chunks]
        return replace(self, kept=Counterfactuals.joined(parts))


def fit_pooled_var(data: Array, weights: Array | None = None) -> VarFit:
    """One VAR(2) with no constant for all units of (unit, period, variable), by weighted least squares."""
    weights = np.ones(len(data)) if weights is None else weights
    if weights.shape != (len(data),) or not (weights > 0).all():
        raise ModelError(f"The pooled VAR needs a positive weight for each of its {len(data)} units.")
    scaled, size = data * np.sqrt(weights / weights.mean())[:, None, None], data.shape[-1]
    return least_squares(scaled[:, 2:].reshape(-1, size), lagged(scaled, 2).reshape(-1, 2 * size), 2)


def fit_common_slopes(designs: Sequence[VarDesign]) -> VarFit:
    """One VAR for several units, each with exogenous terms of its own, which are partialled out."""
    blocks, absorbed = [], 0
    for design in designs:
        block, terms = np.hstack([design.data[design.rows], design.slopes]), design.exogenous[design.rows]
        blocks.append(block - terms @ np.linalg.lstsq(terms, block)[0])
        absorbed += terms.shape[1]
    stacked, size = np.vstack(blocks), designs[0].data.shape[1]
    # Rotated to as many rows as the units' own terms leave, so that the degrees of freedom are right.
    rows = np.zeros((max(len(stacked) - absorbed, 0), stacked.shape[1]))
    root = np.linalg.qr(stacked, mode="r")[: len(rows)]
    rows[: len(root)] = root
    return least_squares(rows[:, :size], rows[:, size:], designs[0].lags)


def counterfactual_posterior(
    fit: VarFit, experiment: Experiment, draws: int, rng: np.random.Generator
) -> CounterfactualPosterior:
    """Draw a fitted VAR(2) (`fit_var` or `fit_pooled_var`) and carry out the experiment on each draw.

    The policies are taken as known. Raises `ModelError` if the restrictions are too few.
    """
    if fit.lags != 2:
        raise ModelError(f"The method needs a VAR with 2 lags, not {fit.lags}. Set the lags to 2.")
    coefficients, covariances = draw_posterior(fit, draws, rng)
    matrices, size = lag_matrices(coefficients, 2), covariances.shape[-1]
    step, parts = max(1, _CHOICES_AT_ONCE // comb(2 * size, size)), []
    for start in range(0, draws, step):
        found = factorise(matrices[start : start + step], largest_root=1.0)
        found = replace(found, draw=found.draw + start)
        parts.append(_admissible(found, matrices, covariances, experiment))
    return CounterfactualPosterior(Counterfactuals.joined(parts), draws, matrices, covariances, fit)


def _admissible(
    found: Factorisations, matrices: Array, covariances: Array, experiment: Experiment
) -> Counterfactuals:
    result = evaluate(found, matrices, covariances, experiment, skip_hopeless=True)
    loose = np.flatnonzero(result.status == Status.NOT_PINNED)
    # A stray failure of the rank check is rounding in a nearly singular P; most failing is the restrictions.
    if len(loose) > result.admissible.sum():
        raise ModelError(f"{result[loose[:1]].shortfall()} Add restrictions there.")
    return result[result.admissible]
