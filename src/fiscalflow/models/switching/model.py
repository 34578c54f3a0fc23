"""The model y_t = x_t' beta(S_t) + sigma(S_t) e_t, where S_t is a stationary Markov chain, and its prior."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var import least_squares

_PRIOR_WIDTH = 2.5
"""A slope's default prior sd, in standard deviations of y for one of x."""
_VARIANCE_SHARE = 0.1
"""The default guess of sigma^2, as a share of the one-regime residual variance, which bounds it."""


@dataclass(frozen=True)
class Prior:
    """Independent priors, the same for every regime. What is left as None is scaled to the data.

    Coefficients are normal, sigma^2 is inverse gamma, and each row of P is Dirichlet.
    """

    mean: float | Sequence[float] = 0.0
    sd: float | Sequence[float] | None = None
    """One number, or one for each regressor, like `mean`."""
    variance: float | None = None
    variance_weight: float = 2.0
    """sigma^2 has the prior of `variance_weight` observations whose mean square is `variance`."""
    stay: float = 8.0
    move: float = 2.0
    """The probability of staying in a regime is Beta(stay, move); moves are shared evenly."""


@dataclass(frozen=True)
class SwitchingModel:
    """Checked data, structure and prior. Build it with `switching_model`."""

    target: Array
    regressors: Array
    switching: NDArray[np.bool_]
    """For each regressor, whether its coefficient switches."""
    switching_variance: bool
    regimes: int
    order_by: int | None
    """Regimes are numbered by this regressor's coefficient, lowest first; with None, by their variance."""
    prior_mean: Array
    prior_sd: Array
    prior_variance: float
    variance_weight: float
    prior_moves: Array
    """Dirichlet counts, (from, to)."""

    @property
    def slots(self) -> NDArray[np.int64]:
        """(regime, regressor): where each coefficient sits among the distinct ones."""
        widths = np.where(self.switching, self.regimes, 1)
        return np.cumsum(widths) - widths + np.arange(self.regimes)[:, None] * self.switching


def switching_model(
    target: Array,
    regressors: Array,
    *,
    switching: Sequence[int] | None = None,
    switching_variance: bool = False,
    regimes: int = 2,
    order_by: int | None = None,
    prior: Prior | None = None,
) -> SwitchingModel:
    """Check a model, and complete its prior.

    Args:
        target: y, (periods,).
        regressors: x, (periods, regressors), with any constant among them.
        switching: Positions of the regressors whose coefficients switch. The default is all.
        order_by: Position of the switching regressor whose coefficient numbers the regimes, lowest first.
            The default is the first in `switching`, or the variance if that alone switches.
    """
    y, x = np.array(target, dtype=float), np.array(regressors, dtype=float, order="C")
    if y.ndim != 1 or x.ndim != 2 or len(x) != len(y) or x.shape[1] == 0:
        raise ModelError("Give one target and at least one regressor, over the same periods.")
    width = x.shape[1]
    chosen = list(range(width) if switching is None else switching)
    if any(isinstance(column, bool | np.bool_) or column not in range(width) for column in chosen):
        raise ModelError(f"The switching regressors are {chosen}. Use positions from 0 to {width - 1}.")
    if regimes < 1:
        raise ModelError(f"There are {regimes} regimes. Use at least 1.")
    if regimes > 1 and not chosen and not switching_variance:
        raise ModelError("Nothing switches. Let a coefficient or the variance switch.")
    if order_by is None:
        order_by = chosen[0] if chosen else None
    elif order_by not in chosen:
        raise ModelError("The regimes are numbered by a coefficient that does not switch. Choose another.")
    mask = np.isin(np.arange(width), chosen)
    unknowns = width + (regimes - 1) * int(mask.sum()) + (regimes if switching_variance else 1)
    if len(y) <= unknowns:
        raise ModelError(
            f"{len(y)} observations are too few for {unknowns} coefficients and variances. "
            "Widen the sample, or use fewer regimes or regressors."
        )
    residual_variance = least_squares(y[:, None], x).covariance.item()
    if np.ptp(y) == 0 or residual_variance <= 1e-20 * np.mean(y**2):
        raise ModelError("The target is constant, or the regressors explain it exactly. Check the variables.")

    prior = prior or Prior()
    mean = _for_each_regressor(prior.mean, width, "mean")
    sd = _scaled_sd(y, x) if prior.sd is None else _for_each_regressor(prior.sd, width, "sd")
    variance = float(_VARIANCE_SHARE * residual_variance if prior.variance is None else prior.variance)
    positive = np.r_[sd, variance, prior.variance_weight, prior.stay, prior.move]
    if not (np.isfinite(positive).all() and (positive > 0).all()):
        raise ModelError("The prior's sd, variance, variance_weight, stay and move must all be positive.")
    moves = np.where(np.eye(regimes, dtype=bool), float(prior.stay), prior.move / max(regimes - 1, 1))
    weight = float(prior.variance_weight)
    return SwitchingModel(
        y, x, mask, switching_variance, regimes, order_by, mean, sd, variance, weight, moves
    )


def _for_each_regressor(value: float | Sequence[float], width: int, name: str) -> Array:
    values = np.asarray(value, dtype=float)
    if values.shape not in ((), (width,)) or not np.isfinite(values).all():
        raise ModelError(f"The prior's {name} must be one number, or {width}: one for each regressor.")
    return np.full(width, values)


def _scaled_sd(y: Array, x: Array) -> Array:
    """Wide priors that follow the units of y and x. A constant must also absorb the regressors' levels."""
    constant = np.ptp(x, axis=0) == 0
    sd = _PRIOR_WIDTH * np.sqrt(np.mean(y**2) / np.mean(x**2, axis=0))
    if constant.any():
        slopes = x[:, ~constant]
        sd[~constant] = _PRIOR_WIDTH * y.std() / slopes.std(axis=0)
        levels = np.linalg.norm(sd[~constant] * slopes.mean(axis=0))
        sd[constant] = np.hypot(sd[constant], levels / x[0, constant])
    return sd
