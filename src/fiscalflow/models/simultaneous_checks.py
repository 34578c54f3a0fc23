"""Whether a simultaneous system's draws can be trusted, in numbers and in words."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fiscalflow.models.a0_posterior import Posterior
from fiscalflow.models.bands import effective_size, quantiles
from fiscalflow.models.convergence import convergence
from fiscalflow.models.equation_patterns import free_elements
from fiscalflow.models.simultaneous import SimultaneousSvar
from fiscalflow.notes import Message, Note

# Trending series in levels put about half of the draws just above 1, so only larger roots are a fault.
VERY_EXPLOSIVE = 1.05
_MANY_EXPLOSIVE = 0.10
_FEW_KEPT = 100
_OFTEN_REVERSED = 0.025


@dataclass(frozen=True)
class Diagnosis:
    numbers: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    """Which sampler ran, and what became of explosive draws."""
    warnings: list[str] = field(default_factory=list)
    """Each is a `Message`, of which `Note.of` gives the record."""

    def warn(self, *notes: Note) -> None:
        self.warnings.extend(map(Message, notes))


def diagnose(result: SimultaneousSvar, names: Sequence[str] | None = None) -> Diagnosis:
    """Check the sampler, the roots and the shocks' signs. `names` are the variables' in messages."""
    found = Diagnosis({"observations": len(result.design.rows)})
    _check_sampler(found, result.posterior, free_elements(result.pattern))
    _check_roots(found, result)
    _check_signs(found, result, names or [f"variable {column}" for column in range(len(result.pattern))])
    return found


def _check_sampler(found: Diagnosis, posterior: Posterior, free: np.ndarray) -> None:
    draws, check, tried = len(posterior.a0), posterior.importance, ""
    if check:
        found.numbers.update(
            importance_effective_draws=check.effective_draws, largest_weight=check.largest_weight
        )
        tried = f"{check.effective_draws:,.0f} effective of {draws:,} draws"
        tried += f", largest weight {check.largest_weight:.1%}"
    if posterior.chains is None:
        found.notes.append(f"Importance sampling: {tried}.")
        if check and check.degenerate:
            text = f"The importance weights are degenerate ({tried})."
            found.warn(Note(text, "degenerate_weights", "Use the Gibbs sampler."))
        return
    mixing = convergence(posterior.chains[:, :, free])
    found.numbers.update(gibbs_effective_draws=mixing.fewest_draws, gibbs_rhat=mixing.worst_rhat)
    reason = f", since the importance weights were degenerate ({tried})" if check else ""
    found.notes.append(
        f"Gibbs sampling{reason}: at least {mixing.fewest_draws:,.0f} effective of {draws:,} draws, "
        f"R-hat at most {mixing.worst_rhat:.3f}."
    )
    found.warn(*mixing.warnings())


def _check_roots(found: Diagnosis, result: SimultaneousSvar) -> None:
    roots, kept, weights = result.roots, result.kept, result.posterior.weights
    explosive, very, dropped = (
        float(np.average(event, weights=weights)) for event in (roots > 1, roots > VERY_EXPLOSIVE, ~kept)
    )
    found.numbers.update(explosive_share=explosive, very_explosive_share=very, dropped_share=dropped)
    fate = "all are kept" if kept.all() else f"{(~kept).sum():,} are left out, for their root or for overflow"
    found.notes.append(
        f"{explosive:.0%} of draws have a root above 1 and {very:.1%} above {VERY_EXPLOSIVE}; {fate}."
    )
    if (share := result.draws.mean(roots[kept] > VERY_EXPLOSIVE)) > _MANY_EXPLOSIVE:
        text = (
            f"{share:.0%} of the draws used have a root above {VERY_EXPLOSIVE}, so long horizons mean little."
        )
        found.warn(Note(text, "explosive", "Set max_root, or widen the sample."))
    left = effective_size(result.weights)
    if not kept.all() and left < _FEW_KEPT:
        text = f"Only {left:.0f} effective draws are kept."
        found.warn(Note(text, "few_draws", "Raise the draws, or max_root."))


def _check_signs(found: Diagnosis, result: SimultaneousSvar, names: Sequence[str]) -> None:
    for shock in result.shown:
        own = result.a0[:, shock, shock]
        reversed_share = result.draws.mean(own <= 0)
        if reversed_share > _OFTEN_REVERSED:
            text = (
                f"The shock to {names[shock]} is weakly tied to that variable: its own coefficient has the "
                f"other sign in {reversed_share:.0%} of draws."
            )
            found.warn(Note(text, "identification", "Check the restrictions.", (names[shock],)))
        if quantiles(result.draws.impact[:, shock, shock] * own, [0.5], result.draws.weights)[0] < 0:
            text = (
                f"A positive shock to {names[shock]} lowers it on impact, once the other variables react. "
                "Read its responses with that in mind."
            )
            found.warn(Note(text, "reversed_shock", variables=(names[shock],)))
