"""Sign and zero restrictions, and the one order in which the sampler takes them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError

_VERBS = {1: "rises", -1: "falls", 0: "is unchanged"}


@dataclass(frozen=True)
class Restriction:
    """What one shock does to a variable, or to a linear combination of variables."""

    shock: str
    on: int | Sequence[float]
    """A variable's position, or a weight for every variable."""
    sign: int
    """1 for a rise, -1 for a fall, 0 for no change."""
    horizons: Sequence[int] = (0,)
    """0 is the impact."""
    label: str = ""
    """What messages call the variable or combination."""


@dataclass(frozen=True)
class Scheme:
    """Restrictions as rows, one for each horizon, grouped by shock with each shock's zeros first.

    Shocks with more zeros come first, as the sampler needs. Ties are settled by the restrictions
    themselves, so the order in which they were listed leaves no trace.
    """

    shocks: tuple[str, ...]
    combinations: Array
    """(rows, variables), negated where a fall is asked for."""
    horizons: NDArray[np.int64]
    descriptions: tuple[str, ...]
    starts: NDArray[np.int64]
    """Shock j has rows starts[j] to starts[j + 1]."""
    zeros: NDArray[np.int64]
    """How many of each shock's rows are zeros."""

    @property
    def row_shocks(self) -> NDArray[np.int64]:
        return np.repeat(np.arange(len(self.shocks)), np.diff(self.starts))

    @property
    def zero_rows(self) -> NDArray[np.int64]:
        shocks = self.row_shocks
        return np.flatnonzero(np.arange(len(shocks)) < (self.starts[:-1] + self.zeros)[shocks])


def arrange(restrictions: Sequence[Restriction], variables: int, exact_zeros: bool = True) -> Scheme:
    """Check the restrictions of a VAR with this many variables, and put them in the sampler's order."""
    # A row is (whether it is a sign, horizon, combination): sorting puts zeros first.
    rows: dict[str, dict[tuple[bool, int, tuple[float, ...]], str]] = {}
    for restriction in restrictions:
        combination = tuple((restriction.sign or 1) * _combination(restriction, variables) + 0.0)
        for horizon in restriction.horizons:
            row = (restriction.sign != 0, int(horizon), combination)
            rows.setdefault(restriction.shock, {})[row] = _describe(restriction, horizon)
    if not 1 <= len(rows) <= variables:
        raise ModelError(
            f"The restrictions name {len(rows)} shocks, but {variables} variables allow 1 to {variables}."
        )
    zeros = {shock: sum(not signed for signed, _, _ in own) for shock, own in rows.items()}
    shocks = sorted(rows, key=lambda shock: (-zeros[shock], sorted(rows[shock]), shock))
    for position, shock in enumerate(shocks, start=1):
        if zeros[shock] == len(rows[shock]):
            raise ModelError(f"Shock '{shock}' has only zeros. Add a sign, to tell it from its opposite.")
        if exact_zeros and zeros[shock] > variables - position:
            raise ModelError(
                f"Shock '{shock}' has {zeros[shock]} zeros, but {variables} variables and the other shocks' "
                f"zeros leave room for {variables - position}. Drop a zero, or add a variable."
            )
    ordered = [(row, text) for shock in shocks for row, text in sorted(rows[shock].items())]
    return Scheme(
        shocks=tuple(shocks),
        combinations=np.array([row[2] for row, _ in ordered]),
        horizons=np.array([row[1] for row, _ in ordered]),
        descriptions=tuple(text for _, text in ordered),
        starts=np.cumsum([0, *(len(rows[shock]) for shock in shocks)]),
        zeros=np.array([zeros[shock] for shock in shocks]),
    )


def _combination(restriction: Restriction, variables: int) -> Array:
    where = f"A restriction on shock '{restriction.shock}'"
    if restriction.sign not in _VERBS:
        raise ModelError(f"{where} has the sign {restriction.sign!r}. Use 1, -1 or 0.")
    if len(restriction.horizons) == 0 or any(h < 0 or h != int(h) for h in restriction.horizons):
        raise ModelError(f"{where} needs horizons that are whole numbers from 0 (the impact) up.")
    if isinstance(restriction.on, int | np.integer):
        if not 0 <= restriction.on < variables:
            raise ModelError(f"{where} is on variable {restriction.on}. Use 0 to {variables - 1}.")
        return np.eye(variables)[restriction.on]
    weights = np.asarray(restriction.on, dtype=float)
    if weights.shape != (variables,) or not np.isfinite(weights).all() or not weights.any():
        raise ModelError(f"{where} needs {variables} finite weights, one for each variable and not all zero.")
    return weights


def _describe(restriction: Restriction, horizon: int) -> str:
    on = restriction.on
    unlabelled = f"variable {on}" if np.ndim(on) == 0 else f"the combination {np.round(on, 3).tolist()}"
    when = f"at horizon {horizon}" if horizon else "on impact"
    return f"shock '{restriction.shock}': {restriction.label or unlabelled} {_VERBS[restriction.sign]} {when}"
