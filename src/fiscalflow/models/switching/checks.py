"""A switching regression's parameters by name, and whether they can be trusted."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import quantiles
from fiscalflow.models.convergence import Convergence, convergence
from fiscalflow.models.switching.model import SwitchingModel
from fiscalflow.models.switching.posterior import SwitchingDraws, pooled
from fiscalflow.notes import Message, Note

_EMPTY_SHARE = 0.1
_OVERLAP_LEVEL = 0.9
_AUTOCORRELATION_LIMIT = 0.5


@dataclass(frozen=True)
class Diagnosis:
    parameters: dict[str, Array]
    """Draws as (chain, draw), by name."""
    convergence: Convergence
    """In the order of `parameters`."""
    autocorrelation: float
    flags: dict[str, Message]
    """What is wrong, by its kind: `mixing`, `empty`, `indistinct` or `autocorrelated`."""


def named_draws(model: SwitchingModel, draws: SwitchingDraws, names: Sequence[str]) -> dict[str, Array]:
    """Every parameter as (chain, draw): the regressors' `names`, `variance` and `p_ij`.

    One that switches takes its regime's number, as in `variance_2`.
    """
    columns = zip(names, np.moveaxis(draws.coefficients, -1, 0), model.switching, strict=True)
    named = {}
    for name, values, switches in (*columns, ("variance", draws.variances, model.switching_variance)):
        for regime in range(model.regimes if switches else 1):
            named[f"{name}_{regime + 1}" if switches else name] = values[..., regime]
    between = "_" if model.regimes > 9 else ""
    for i, j in np.ndindex(model.regimes, model.regimes):
        named[f"p_{i + 1}{between}{j + 1}"] = draws.transitions[..., i, j]
    return named


def diagnose(
    model: SwitchingModel, draws: SwitchingDraws, names: Sequence[str], ordering: str = ""
) -> Diagnosis:
    """Look for poor mixing, empty regimes, regimes that cannot be told apart and correlated residuals.

    `ordering` is what messages call the parameter that numbers the regimes; by default its name.
    """
    parameters = named_draws(model, draws, names)
    mixing = convergence(np.stack(list(parameters.values()), axis=-1))
    autocorrelation = float(draws.autocorrelation.mean())
    ordering = ordering or ("variance" if model.order_by is None else names[model.order_by])
    notes = [*mixing.warnings(), *_empty(model, draws), *_indistinct(model, draws, ordering)]
    if abs(autocorrelation) > _AUTOCORRELATION_LIMIT:
        text = (
            f"The residuals have autocorrelation {autocorrelation:.2f} where the model assumes none, "
            "so bands and probabilities misstate the uncertainty."
        )
        notes.append(Note(text, "autocorrelated"))
    return Diagnosis(parameters, mixing, autocorrelation, {note.kind: Message(note) for note in notes})


def _empty(model: SwitchingModel, draws: SwitchingDraws) -> Iterator[Note]:
    # Any regime, since an empty one is drawn from the prior and so takes each number in turn.
    own = int(model.switching.sum()) + model.switching_variance
    share = np.mean(draws.occupancy.min(axis=-1) <= own)
    if share > _EMPTY_SHARE:
        yield Note(
            f"A regime is empty or nearly so (at most {own} period{'s' if own != 1 else ''}) in {share:.0%} "
            "of draws, where it reflects the prior.",
            "empty",
            "Try fewer regimes.",
        )


def _indistinct(model: SwitchingModel, draws: SwitchingDraws, ordering: str) -> Iterator[Note]:
    # Ordering the draws opens a gap even between identical regimes, so the gap's own band is no test.
    by = model.order_by
    keys = draws.variances if by is None else draws.coefficients[..., by]
    lower, upper = quantiles(pooled(keys), [(1 - _OVERLAP_LEVEL) / 2, (1 + _OVERLAP_LEVEL) / 2])
    pairs = [f"{r + 1} and {r + 2}" for r in np.flatnonzero(upper[:-1] >= lower[1:])]
    if pairs:
        yield Note(
            f"Regimes {', and '.join(pairs)} cannot be told apart by {ordering}: their {_OVERLAP_LEVEL:.0%} "
            "bands overlap, so the figures for one may mix both.",
            "indistinct",
        )
