"""Sampling a switching regression's posterior, one chain or several."""

from dataclasses import dataclass

import numpy as np

from fiscalflow.models.arrays import Array, Batch
from fiscalflow.models.errors import ModelError
from fiscalflow.models.switching.gibbs import sweeps
from fiscalflow.models.switching.model import SwitchingModel
from fiscalflow.progress import Progress

_CHUNK = 2_000_000
"""Periods times sweeps in one compiled call, between which a run can report progress or be stopped."""


@dataclass(frozen=True)
class SwitchingDraws(Batch):
    """Posterior draws, with chains along the first axis and regimes in the model's order."""

    coefficients: Array
    """(chain, draw, regime, regressor). One that does not switch is repeated across the regimes."""
    variances: Array
    """sigma^2, (chain, draw, regime)."""
    transitions: Array
    """P, (chain, draw, from, to)."""
    occupancy: Array
    """The periods spent in each regime, (chain, draw, regime)."""
    autocorrelation: Array
    """The residuals' first autocorrelation, (chain, draw). The model assumes none."""
    visits: Array
    """The share of draws in each regime, (chain, period, regime)."""
    above: Array
    """The share of draws whose ordering coefficient in force exceeds the threshold, (chain, period)."""

    @property
    def probabilities(self) -> Array:
        """Each regime's posterior probability, as (period, regime)."""
        return self.visits.mean(axis=0)


def pooled(values: Array) -> Array:
    """(chain, draw, ...) as (draw, ...)."""
    return values.reshape(-1, *values.shape[2:])


def sample_switching(
    model: SwitchingModel,
    rng: np.random.Generator,
    *,
    draws: int = 30_000,
    chains: int = 4,
    burn_in: int = 2000,
    thin: int = 1,
    threshold: float = 0.0,
) -> SwitchingDraws:
    """Run chains from scattered starts.

    Args:
        draws: How many to keep in all, rounded up to a multiple of `chains`.
        burn_in: Sweeps that each chain discards first.
        thin: Sweeps for each kept draw.
        threshold: See `SwitchingDraws.above`, which does not depend on how the regimes are numbered.
    """
    if min(draws, chains, thin) < 1 or burn_in < 0:
        raise ModelError("The draws, chains and thinning must be at least 1, and the burn-in at least 0.")
    runs = []
    for stream in rng.spawn(chains):
        position = starting_point(model, stream)
        _advance(model, position, burn_in, 1, threshold, stream)
        runs.append(_advance(model, position, -(-draws // chains), thin, threshold, stream))
    return SwitchingDraws.joined(runs)


def starting_point(model: SwitchingModel, rng: np.random.Generator) -> tuple[np.ndarray, Array, Array]:
    """States, variances and P. Spells are random, so that chains can find different modes and show it."""
    periods, regimes = len(model.target), model.regimes
    spells = np.cumsum(rng.random(periods) < 2 * regimes / periods)
    states = rng.permutation(regimes)[spells % regimes].astype(np.int64)
    transition = model.prior_moves / model.prior_moves.sum(axis=1, keepdims=True)
    return states, np.full(regimes, model.prior_variance), transition


def _advance(
    model: SwitchingModel,
    position: tuple[np.ndarray, Array, Array],
    draws: int,
    thin: int,
    threshold: float,
    rng: np.random.Generator,
) -> SwitchingDraws:
    (periods, width), regimes = model.regressors.shape, model.regimes
    data = (model.target, model.regressors, model.slots, bool(model.switching_variance))
    prior = (model.prior_mean, model.prior_sd, model.prior_variance, model.variance_weight, model.prior_moves)
    labels = (-1 if model.order_by is None else int(model.order_by), float(threshold))
    shapes = ((regimes, width), (regimes,), (regimes, regimes), (regimes,), ())
    kept = [np.zeros((draws, *shape)) for shape in shapes]
    tallies = np.zeros((periods, regimes)), np.zeros(periods)
    step, progress = max(1, _CHUNK // (periods * thin)), Progress()
    for start in range(0, draws, step):
        a, b, c, d, e = (array[start : start + step] for array in kept)
        sweeps(data, prior, position, labels, thin, (a, b, c, d, e, *tallies), rng)
        if start:  # the first chunk may have waited for the compiler
            progress.report(f"{start + len(a)} of a chain's {draws} draws done")
    if not np.isfinite(kept[0]).all():
        raise ModelError(
            "The sampler lost precision: the regressors are nearly collinear, or the prior is extremely "
            "wide. Centre or drop a regressor, or narrow the prior."
        )
    return SwitchingDraws(*(array[None] for array in (*kept, *(tally / max(draws, 1) for tally in tallies))))
