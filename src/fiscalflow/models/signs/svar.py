"""Sign-identified draws as a fitted model."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.draws import Draws
from fiscalflow.models.errors import ModelError
from fiscalflow.models.signs.sampler import SignDraws
from fiscalflow.models.svar import Svar
from fiscalflow.models.var_design import VarDesign


@dataclass(frozen=True, kw_only=True, repr=False)
class SignSvar(Svar):
    sampled: SignDraws
    """The sampler's own account: its acceptance, effective draws and failure rates."""
    exactly_identified: bool = False
    """Whether zeros leave each shock only its sign to choose."""

    @classmethod
    def of(cls, design: VarDesign, sampled: SignDraws, **shown: Any) -> "SignSvar":
        weights = sampled.weights if np.ptp(sampled.weights) else None
        covariances = sampled.roots @ sampled.roots.swapaxes(1, 2)
        draws = Draws(sampled.coefficients, covariances, weights, sampled.responses[:, 0])
        return cls(design=design, draws=draws, identified=sampled.shocks, sampled=sampled, **shown)

    def __post_init__(self) -> None:
        for column, (variable, _) in self.impulses.items():
            require_definite(self.identified[column], self.draws.impact[:, variable, column])

    def own_variable(self, column: int) -> int | None:
        """A shock's name says nothing here: it belongs to the variable that scales it, if any."""
        return self.impulses[column][0] if column in self.impulses else None


def require_definite(shock: str, impact: Array) -> None:
    """`impact` has every draw's, on the variable that scales the shock."""
    if not ((impact > 0).all() or (impact < 0).all()):
        raise ModelError(
            f"Shock '{shock}' cannot be scaled by a variable whose impact has no definite sign. "
            "Restrict that sign, or scale by another variable."
        )
