"""Narrative restrictions (Antolin-Diaz and Rubio-Ramirez 2018): what a shock did in a known episode.

They cut the likelihood, not the prior. So a draw that meets them is weighted by one over the probability
that standard normal shocks would have met them, given that draw's responses.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError
from fiscalflow.models.responses import impulse_responses
from fiscalflow.models.var import VarFit, lag_matrices

Contribution = Literal["overwhelming", "largest", "smallest"]

_SIMULATIONS = (1_000, 10_000, 100_000)
_FEWEST_HITS = 20
"""A probability that rests on fewer successes is simulated again, at the next size."""
_CELLS = 1_000_000


@dataclass(frozen=True)
class Episode:
    """A shock's sign in some periods, its part in a variable's surprise over them, or both."""

    shock: str
    rows: range
    """Consecutive observations of the fit."""
    sign: int = 0
    """1 or -1 for the shock's sign in each of them; 0 leaves it free."""
    variable: int | None = None
    contribution: Contribution = "overwhelming"
    """The absolute size of the shock's part in `variable` in the last row, beyond the forecast made before
    the first: above the sum of all the other shocks', above each of them, or below each of them."""
    label: str = ""
    """What messages call the episode."""


class Narrative:
    """Tests draws against the episodes, and counts how often each fails."""

    def __init__(self, episodes: Sequence[Episode], shocks: Sequence[str], fit: VarFit) -> None:
        observations, variables = fit.targets.shape
        for episode in episodes:
            _check(episode, shocks, observations, variables)
        self.episodes, self.shocks, self.fit = tuple(episodes), list(shocks), fit
        self.failures = np.zeros(len(episodes), dtype=np.int64)
        self.tested = self.passed = 0

    def weights(self, coefficients: Array, roots: Array, columns: Array, rng: np.random.Generator) -> Array:
        """Zero for a draw that fails. `columns` are the identified shocks', (draw, shock, variable)."""
        fit, impact = self.fit, roots @ _completed(columns, rng)
        rows = sorted({row for episode in self.episodes for row in episode.rows})
        residuals = fit.targets[rows] - fit.regressors[rows] @ coefficients
        shocks = np.asarray(np.linalg.solve(impact, residuals.mT).mT, dtype=float)
        steps = max(len(episode.rows) for episode in self.episodes)
        paths = impulse_responses(lag_matrices(coefficients, fit.lags), impact, steps)
        kept = np.ones(len(roots), dtype=bool)
        for at, episode in enumerate(self.episodes):
            own = shocks[:, [rows.index(row) for row in episode.rows], :, None]
            holds = self._holds(episode, paths, own)[:, 0]
            self.failures[at] += (~holds).sum()
            kept &= holds
        self.tested, self.passed = self.tested + len(kept), self.passed + int(kept.sum())
        weights = kept.astype(float)
        for group in _overlapping(self.episodes):  # shocks are independent, so the groups' chances multiply
            # Signs alone are as likely in one draw as in another.
            if any(episode.variable is not None for episode in group):
                weights[kept] /= self._probability(group, paths[kept], rng)
        return weights

    def failure_rates(self) -> dict[str, float]:
        """Among the draws that met the signs and zeros."""
        pairs = zip(self.episodes, self.failures, strict=True)
        return {_describe(episode): float(failed / self.tested) for episode, failed in pairs}

    def explain_failure(self) -> str:
        worst = self.failures.argmax()
        return (
            f"None of the {self.tested:,} draws that met the signs also met the narrative. What fails most "
            f"is the restriction on {_describe(self.episodes[worst])} "
            f"({self.failures[worst] / self.tested:.0%} of them). Check its period and sign, weaken it, or "
            "drop it."
        )

    def _holds(self, episode: Episode, paths: Array, shocks: Array) -> NDArray[np.bool_]:
        """(draw, simulation), from shocks as (draw or 1, the episode's period, shock, simulation)."""
        own = self.shocks.index(episode.shock)
        holds = np.ones((len(paths), shocks.shape[-1]), dtype=bool)
        if episode.sign:
            holds &= (episode.sign * shocks[:, :, own] > 0).all(axis=1)
        if episode.variable is None:
            return holds
        effects = paths[:, len(episode.rows) - 1 :: -1, episode.variable, :, None]
        sizes = np.abs((effects * shocks).sum(axis=1))
        if episode.contribution == "overwhelming":
            return holds & (2 * sizes[:, own] > sizes.sum(axis=1))
        rank = sizes.argmax(axis=1) if episode.contribution == "largest" else sizes.argmin(axis=1)
        return holds & (rank == own)

    def _probability(self, group: list[Episode], paths: Array, rng: np.random.Generator) -> Array:
        first, stop = group[0].rows.start, max(episode.rows.stop for episode in group)
        chances, unsure = np.empty(len(paths)), np.arange(len(paths))
        for simulations in _SIMULATIONS:
            shape = (1, stop - first, paths.shape[-1], simulations)
            size = int(np.clip(_CELLS // np.prod(shape), 1, 16))  # draws that share their simulated shocks
            for start in range(0, len(unsure), size):
                some, noise = unsure[start : start + size], rng.standard_normal(shape)
                holds = [
                    self._holds(one, paths[some], noise[:, one.rows.start - first : one.rows.stop - first])
                    for one in group
                ]
                chances[some] = np.maximum(np.all(holds, axis=0).sum(axis=1), 1) / simulations
            unsure = unsure[chances[unsure] * simulations < _FEWEST_HITS]
        return chances


def _completed(columns: Array, rng: np.random.Generator) -> Array:
    """Whole rotations, (draw, variable, shock). The other shocks are uniform in the space that is left."""
    draws, identified, size = columns.shape
    start = np.concatenate([columns.mT, rng.standard_normal((draws, size, size - identified))], axis=2)
    # Only the sizes of the other shocks' contributions count, so the signs that QR gives them do not.
    return np.concatenate([columns.mT, np.linalg.qr(start).Q[..., identified:]], axis=2)


def _overlapping(episodes: Sequence[Episode]) -> list[list[Episode]]:
    groups: list[list[Episode]] = []
    for episode in sorted(episodes, key=lambda episode: episode.rows.start):
        if groups and episode.rows.start < max(earlier.rows.stop for earlier in groups[-1]):
            groups[-1].append(episode)
        else:
            groups.append([episode])
    return groups


def _check(episode: Episode, shocks: Sequence[str], observations: int, variables: int) -> None:
    where, rows = f"The narrative restriction on {_describe(episode)}", episode.rows
    if episode.shock not in shocks:
        raise ModelError(f"{where} names a shock that has no signs. The shocks are {', '.join(shocks)}.")
    if rows.step != 1 or not 0 <= rows.start < rows.stop <= observations:
        raise ModelError(f"{where} needs consecutive rows among the {observations} observations.")
    if episode.sign not in (1, 0, -1) or (not episode.sign and episode.variable is None):
        raise ModelError(f"{where} needs a sign of 1 or -1, a variable, or both.")
    if episode.variable is not None and not 0 <= episode.variable < variables:
        raise ModelError(f"{where} is on variable {episode.variable}. Use 0 to {variables - 1}.")
    if episode.contribution not in ("overwhelming", "largest", "smallest"):
        raise ModelError(f"{where} needs a contribution that is 'overwhelming', 'largest' or 'smallest'.")


def _describe(episode: Episode) -> str:
    rows = f"rows {episode.rows.start} to {episode.rows.stop - 1}"
    return f"shock '{episode.shock}': {episode.label or rows}"
