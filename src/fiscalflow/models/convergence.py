"""Whether Markov chains can be trusted: rank-normalised R-hat and effective sizes (Vehtari et al. 2021)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from fiscalflow.lazy import on_first_use
from fiscalflow.models.arrays import Array, Batch
from fiscalflow.notes import Note

arviz = on_first_use("arviz_stats.base")

RHAT_LIMIT = 1.01
LEAST_EFFECTIVE_DRAWS = 400
_LEAST_LENGTH = 8


@dataclass(frozen=True)
class Convergence(Batch):
    """Diagnostics for each quantity. They are NaN for one that never varies, or for too short a chain."""

    rhat: Array
    ess_bulk: Array
    ess_tail: Array
    """The smaller of the effective sizes of the 5% and 95% quantiles."""

    @property
    def worst_rhat(self) -> float:
        return float(np.fmax.reduce(np.ravel(self.rhat), initial=np.nan))

    @property
    def fewest_draws(self) -> float:
        return float(np.fmin.reduce(np.ravel([self.ess_bulk, self.ess_tail]), initial=np.nan))

    def problem(self) -> str:
        """Why the draws cannot be trusted, as a sentence; empty if they pass."""
        if np.isnan(self.worst_rhat):
            return "The chains are too short, or never moved, so their mixing cannot be judged."
        faults = []
        if self.worst_rhat > RHAT_LIMIT:
            faults.append(f"R-hat reaches {self.worst_rhat:.3f} (limit {RHAT_LIMIT})")
        if self.fewest_draws < LEAST_EFFECTIVE_DRAWS:
            faults.append(
                f"effective draws fall to {int(self.fewest_draws)} ({LEAST_EFFECTIVE_DRAWS} are needed)"
            )
        return f"The chains mix poorly: {' and '.join(faults)}." if faults else ""

    def warnings(self) -> list[Note]:
        """That problem with its remedy, if there is one."""
        problem = self.problem()
        return [Note(problem, "mixing", "Raise the draws or the thinning.")] if problem else []


def convergence(chains: Array) -> Convergence:
    """Diagnose draws of shape (chain, draw, ...). A lone chain is judged by its two halves."""
    if len(chains) == 1:
        half = chains.shape[1] // 2
        chains = chains[0, : 2 * half].reshape(2, half, *chains.shape[2:])
    shape = chains.shape[2:]
    results = np.full((3, *shape), np.nan)
    if chains.shape[1] >= _LEAST_LENGTH:
        for index in np.ndindex(shape):
            draws = np.ascontiguousarray(chains[:, :, *index], dtype=float)
            if np.ptp(draws) > 0:
                halves = np.vstack([draws[:, : draws.shape[1] // 2], draws[:, -(draws.shape[1] // 2) :]])
                bulk, folded = _normal_scores(halves), _normal_scores(abs(halves - np.median(halves)))
                # Chains stuck at different values have no variance within them: R-hat is then infinite.
                with np.errstate(divide="ignore", invalid="ignore"):
                    results[:, *index] = (
                        max(arviz.array_stats.rhat(scores, method="identity") for scores in (bulk, folded)),
                        arviz.array_stats.ess(bulk, method="identity"),
                        arviz.array_stats.ess(draws, method="tail", prob=(0.05, 0.95)),
                    )
    return Convergence(*results)


def _normal_scores(draws: Array) -> Array:
    """Of the ranks, with ties averaged. ArviZ would rank for each statistic anew, and by a slower sort."""
    _, value, counts = np.unique(draws, return_inverse=True, return_counts=True)
    ranks = counts.cumsum() - (counts - 1) / 2
    return np.asarray(ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))[value]).reshape(draws.shape)
