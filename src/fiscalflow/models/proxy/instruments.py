"""The instruments themselves: their centring, their strength and their reliability."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError

Centre = Literal["events", "all"]

STRONG = 23.11
"""Montiel Olea and Pflueger's (2013) critical value for one instrument: a bias of 10%, at the 5% level."""
_FEWEST_EVENTS = 3
_ROUNDING = 1e-10


@dataclass(frozen=True)
class Strength:
    """Each is (instrumented variable,). With several, it is conditional on the others' being instrumented."""

    classical_f: Array
    effective_f: Array
    """With White's errors."""

    @property
    def weak(self) -> np.ndarray:
        return self.effective_f < STRONG


def centred(instruments: Array, names: Sequence[str], centre: Centre = "events") -> Array:
    """The instruments less their means, (observation, instrument), with NaN where one is not observed.

    Args:
        centre: `events` takes the mean out of the values that are not zero, and keeps the zeros, as Mertens
            and Ravn do. That would leave nothing of a dummy, which is centred as with `all`.
    """
    result = np.array(instruments, dtype=float)
    for column, name in zip(result.T, names, strict=True):
        if np.isinf(column).any():
            raise ModelError(f"The instrument '{name}' has an infinite value. Correct it, or leave it blank.")
        seen = ~np.isnan(column)
        events = seen & (column != 0)
        if events.sum() < _FEWEST_EVENTS:
            raise ModelError(
                f"The instrument '{name}' has {events.sum()} values other than zero or blank among the VAR's "
                f"observations, and needs at least {_FEWEST_EVENTS}. Widen the sample, or check the column."
            )
        if np.ptp(column[seen]) == 0:
            raise ModelError(
                f"The instrument '{name}' never varies. Write 0, not a blank, in periods without an event."
            )
        rows = events if centre == "events" and np.ptp(column[events]) > 0 else seen
        column[rows] -= column[rows].mean()
    filled = np.nan_to_num(result)
    if np.linalg.svd(filled / np.linalg.norm(filled, axis=0), compute_uv=False)[-1] < _ROUNDING**0.5:
        raise ModelError(f"The instruments {', '.join(names)} are collinear. Each shock needs its own.")
    return result


def strength(residuals: Array, instruments: Array) -> Strength:
    """First-stage statistics of the instrumented variables' residuals, over the periods that are covered.

    With several, they are Sanderson and Windmeijer's (2016): instruments that are strong for each variable
    may still fail to tell the variables apart.
    """
    covered = ~np.isnan(instruments).all(axis=1)
    targets = residuals[covered] - residuals[covered].mean(axis=0)
    basis = np.linalg.qr(np.nan_to_num(instruments[covered])).Q
    explained = basis.T @ targets
    partial = np.linalg.inv(explained.T @ explained)  # column j: variable j less its 2SLS fit on the others
    fitted = basis @ explained @ partial
    left = targets @ partial - fitted
    signal, freedom = (fitted**2).sum(axis=0), len(targets) - targets.shape[1] - 1
    with np.errstate(divide="ignore"):
        classical = signal * freedom / (left**2).sum(axis=0)
        effective = signal**2 / (fitted**2 * left**2).sum(axis=0) * freedom / len(targets)
    return Strength(classical, effective)


def reliability(shocks: Array, instruments: Array) -> Array:
    """How much of the instruments is the true shocks, and not error, in the periods with an event.

    With m = Phi e + error, one instrument has Mertens and Ravn's (2014) share of Phi e in the two parts' sums
    of squares. Several have the eigenvalues of their 2013 paper, smallest first. Both estimate Phi as if the
    shocks had unit variance in those periods too.
    """
    instruments = np.nan_to_num(instruments)
    events = instruments.any(axis=1)
    shocks, instruments = shocks[events], instruments[events]
    loadings = instruments.T @ shocks / len(shocks)
    if len(loadings) == 1:
        signal = ((shocks * loadings) ** 2).sum(axis=0)
        return signal / (signal + ((instruments - shocks * loadings) ** 2).sum())
    squares = instruments.T @ instruments / len(shocks)
    return np.sort(np.linalg.eigvals(np.linalg.solve(squares, loadings @ loadings.T)).real)
