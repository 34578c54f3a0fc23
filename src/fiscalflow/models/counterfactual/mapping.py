"""From a VAR(2), a policy and restrictions to the equilibrium under another policy (Proposition 2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from fiscalflow.models.arrays import Array, Batch
from fiscalflow.models.counterfactual.equilibrium import Equilibrium, is_singular
from fiscalflow.models.counterfactual.factorisations import Factorisations, factorise, pinned
from fiscalflow.models.counterfactual.identification import Identification, coefficient_scale, identify
from fiscalflow.models.counterfactual.members import choose_member
from fiscalflow.models.counterfactual.restrictions import Restriction, Semistructure
from fiscalflow.models.counterfactual.system import (
    UNIT_CIRCLE,
    Policy,
    Verdict,
    checked,
    solve_impact,
    solve_transitions,
)
from fiscalflow.models.errors import ModelError

_MOVES = 1e-6
"""A direction in the set of structures matters if it breaks the counterfactual by more than this."""
_SMALL_STEP = 0.01


class Status(StrEnum):
    """The first test that a factorisation fails, if any."""

    ADMISSIBLE = "admissible"
    UNSTABLE = "P is not stable"
    REJECTED = "breaks the restrictions"
    INDETERMINATE = "not determinate under the old policy"
    NOT_PINNED = "restrictions missing"
    NO_COUNTERFACTUAL = "not determinate under the new policy"


@dataclass(frozen=True)
class Experiment:
    """A change of policy, and what is assumed about the structure."""

    policy: Policy
    """Theta, under which the data were observed."""
    new_policy: Policy
    restrictions: Sequence[Restriction]
    removed: Sequence[tuple[str, int]] = ()
    """(block, equation) pairs, such as ("lagged", 1), whose terms the counterfactual also sets to zero."""
    tolerance: float = 1e-7
    """The misfit allowed to surplus restrictions. An estimated VAR meets them only roughly."""
    impact: ArrayLike | None = None
    """Q, (variable, shock), if it is known. Each column counts only up to a positive factor."""


@dataclass(frozen=True)
class Counterfactuals(Batch):
    """One entry per factorisation, along the first axis of every array."""

    factorisations: Factorisations
    identification: Identification
    structure: Array
    """[F G H], (item, equation, 3k): one member of the set, the only one if no equation lacks anything."""
    counterfactual: Equilibrium
    """NaN unless pinned down. Where not determinate, the solution whose roots are nearest to those of P."""
    missing: np.ndarray
    """(item, equation): the restrictions that the counterfactual still needs; -1 if that cannot be told."""
    status: np.ndarray

    def __len__(self) -> int:
        return len(self.status)

    @property
    def actual(self) -> Equilibrium:
        return self.identification.equilibrium

    @property
    def admissible(self) -> np.ndarray:
        return np.asarray(self.status == Status.ADMISSIBLE)

    def verdict(self) -> str:
        """How well the counterfactual is identified, in a sentence or two."""
        count, numbers = int(self.admissible.sum()), self.factorisations.number[self.admissible]
        if count == 1:
            text = f"One of {len(self)} real factorisations is admissible."
        elif count:
            text = (
                f"{count} of {len(self)} real factorisations are admissible (numbers "
                f"{', '.join(map(str, numbers))}), and the data cannot choose among them. Pin one."
            )
        else:
            reasons = zip(*np.unique(self.status, return_counts=True), strict=True)
            text = f"None of {len(self)} real factorisations is admissible"
            text += "".join(f"; {reason}: {number}" for reason, number in reasons) + "."
        if (self.status == Status.NOT_PINNED).any():
            text += f" {self.shortfall()}"
        if not self.factorisations.isolated.all():
            text += " The VAR has a repeated root, so the list may stand for a continuum."
        return text

    def shortfall(self, equations: Sequence[str] = ()) -> str:
        """How many restrictions are missing, and where, among factorisations that lack some.

        Without the names of the `equations`, it gives their numbers.
        """
        lacking = self.missing[self.status == Status.NOT_PINNED]
        fewest = lacking[lacking.sum(axis=1).argmin()]
        names = [f"'{name}'" for name in equations] or [f"equation {at}" for at in range(len(fewest))]
        places = ", ".join(f"{count} in {name}" for name, count in zip(names, fewest, strict=True) if count)
        return f"The restrictions do not pin the counterfactual down: {fewest.sum()} missing ({places})."

    def unique(self) -> Equilibrium:
        """The counterfactual, if there is just one. Otherwise an error that says what is lacking."""
        if self.admissible.sum() != 1 or (self.status == Status.NOT_PINNED).any():
            raise ModelError(self.verdict())
        return self.counterfactual[int(self.admissible.argmax())]


def policy_counterfactual(
    lag_matrices: ArrayLike, covariance: ArrayLike, experiment: Experiment, pin: int | ArrayLike | None = None
) -> Counterfactuals:
    """The counterfactual under every real factorisation of one VAR, or under a pinned one.

    Args:
        lag_matrices: rho_1 and rho_2, (2, equation, variable).
        covariance: V.
        experiment: The two policies and the restrictions.
        pin: A factorisation's number, or the matrix P itself.
    """
    size = len(np.atleast_2d(np.asarray(covariance)))
    matrices = checked("VAR(2) lag", lag_matrices, (2, size, size))
    if pin is None or isinstance(pin, int | np.integer):
        found = factorise(matrices[None])
        if pin is not None:
            if pin not in found.number:
                raise ModelError(
                    f"No real factorisation has number {pin}. Pin one of {found.number.tolist()}."
                )
            found = found[found.number == pin]
    else:
        found = pinned(matrices, checked("pinned", pin, (size, size)))
    return evaluate(found, matrices[None], checked("covariance", covariance, (size, size))[None], experiment)


def evaluate(
    found: Factorisations,
    lag_matrices: Array,
    covariances: Array,
    experiment: Experiment,
    *,
    skip_hopeless: bool = False,
) -> Counterfactuals:
    """Carry out the experiment on factorisations of a batch of VARs.

    With `skip_hopeless`, those that fail under the old policy are not solved under the new one.
    """
    size = lag_matrices.shape[-1]
    policy = experiment.policy.stacked(size)
    rules = Semistructure.of(experiment.restrictions, policy)
    impact = None if experiment.impact is None else checked("impact", experiment.impact, (size, size))
    if impact is not None and is_singular(impact):
        raise ModelError("The known impact matrix is singular. Give each shock a column of its own.")
    identified = identify(found.transition, lag_matrices[found.draw], covariances[found.draw], rules, impact)
    equations, radius = choose_member(identified)
    failed = {
        Status.UNSTABLE: np.abs(found.roots[:, :size]).max(axis=1) >= 1 - UNIT_CIRCLE,
        Status.REJECTED: identified.misfit > experiment.tolerance,
    }
    indeterminate = radius > 1
    structure, kept = equations[..., : 3 * size] - policy, _kept(experiment.removed, size)
    change = np.zeros(equations.shape)
    change[..., : 3 * size] = (
        structure * (kept[:, : 3 * size] - 1) + experiment.new_policy.stacked(size) - policy
    )
    wanted = ~(np.any([*failed.values(), indeterminate], axis=0) & skip_hopeless)
    result, determinate = _resolve(equations + change, found, identified, wanted)
    missing = _missing(identified, result, kept)
    if (unsolved := wanted & (missing < 0).any(axis=1)).any():
        # This member has no real solution near P, but a small step towards the new policy has one.
        nearby, _ = _resolve(equations + _SMALL_STEP * change, found, identified, unsolved)
        recount = _missing(identified, nearby, 1 + _SMALL_STEP * (kept - 1))
        missing = np.where((recount > 0).any(axis=1, keepdims=True), recount, missing)
    loose = (missing > 0).any(axis=1)
    result.transition[loose], result.impact[loose] = np.nan, np.nan
    # A loose set is reported as such before determinacy, which then depends on the member chosen.
    failed[Status.NOT_PINNED] = loose
    failed[Status.INDETERMINATE] = indeterminate
    failed[Status.NO_COUNTERFACTUAL] = ~determinate | (missing < 0).any(axis=1)
    status = np.select(list(failed.values()), list(failed), Status.ADMISSIBLE)
    return Counterfactuals(found, identified, structure, result, missing, status)


def _resolve(
    equations: Array, found: Factorisations, identified: Identification, wanted: np.ndarray
) -> tuple[Equilibrium, np.ndarray]:
    """The wanted items' solutions, and whether each is the only stable one."""
    transition, determinate = np.full(found.transition.shape, np.nan), np.zeros(len(found), dtype=bool)
    own_roots = np.hsplit(found.roots, 2)[0]
    verdicts, _, transition[wanted] = solve_transitions(equations[wanted], own_roots[wanted])
    determinate[wanted] = verdicts == Verdict.UNIQUE
    persistence = identified.equilibrium.persistence
    return Equilibrium(transition, solve_impact(equations, transition, persistence), persistence), determinate


def _kept(removed: Sequence[tuple[str, int]], size: int) -> Array:
    blocks, kept = ("forward", "current", "lagged"), np.ones((size, 4, size))
    for block, equation in removed:
        if block not in blocks or not 0 <= equation < size:
            raise ModelError(f"Cannot remove {block!r} of equation {equation}. Name one of {blocks}.")
        kept[equation, blocks.index(block)] = 0.0
    return kept.reshape(size, -1)


def _missing(identified: Identification, result: Equilibrium, kept: Array) -> np.ndarray:
    """All members share one member's counterfactual if and only if every free direction holds in it.

    So the rank of the directions' errors counts the restrictions that each equation still needs.
    """
    size = len(kept)
    solved = np.isfinite(result.impact).all(axis=(1, 2))
    scale = coefficient_scale(identified.equilibrium[solved])[:, : 4 * size]
    states = np.linalg.qr(result[solved].implied_terms() / scale[..., None]).Q * scale[..., None]
    errors = identified.directions[solved, ..., : 4 * size] * kept[:, None] @ states[:, None]
    missing = np.full((len(result.impact), size), -1)
    missing[solved] = (np.linalg.svd(errors, compute_uv=False) > _MOVES).sum(axis=-1)
    return missing
