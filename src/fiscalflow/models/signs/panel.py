"""Sign-identified responses of several units, each from its own VAR, partially pooled."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band, quantiles
from fiscalflow.models.errors import ModelError
from fiscalflow.models.pooling import Pooled, pool
from fiscalflow.models.signs.restrictions import Restriction
from fiscalflow.models.signs.sampler import NoRotationError, SignDraws, sample_signs
from fiscalflow.models.signs.svar import require_definite
from fiscalflow.models.var import VarFit

_ONE_SD = NormalDist().cdf(1.0)
_FEWEST_DRAWS = 10
LOOSE_DISPERSION = 4.0
"""How many times the variance of the units' own estimates the dispersion may be without a warning."""


@dataclass(frozen=True)
class UnitSigns:
    """What one unit's own data say."""

    responses: Band
    """(step, variable, shock). See `ratio_band`."""
    acceptance: float
    effective_draws: float


@dataclass(frozen=True)
class PanelSigns:
    shocks: tuple[str, ...]
    single: dict[str, UnitSigns]
    """The units in which the shocks were found, in the order of `pooled.units`."""
    pooled: Pooled
    left_out: dict[str, str]
    """The other units, each with the restriction that failed most."""


def pool_signs(
    fits: Mapping[str, VarFit],
    restrictions: Sequence[Restriction] | Mapping[str, Sequence[Restriction]],
    rng: np.random.Generator,
    *,
    impulses: Mapping[str, int] | None = None,
    dispersion: float = 0.2,
    prior: Band | None = None,
    level: float = 0.68,
    **sampling: Any,
) -> PanelSigns:
    """Identify the same shocks in every unit, and pool the responses.

    Args:
        restrictions: One list for all units, or a list for each.
        impulses: See `scaled_responses`. Without it, shocks are one standard deviation.
        dispersion: See `pool_responses`. It is in the squared units of the responses.
        sampling: Passed to `sample_signs`: `draws`, `steps`, `rotations` and so on.
    """
    if not fits:
        raise ModelError("There are no units to pool.")
    single, left_out = {}, {}
    shocks: tuple[str, ...] = ()
    # Streams follow the sorted names, so the order in which units are listed changes no draw.
    streams = dict(zip(sorted(fits), rng.spawn(len(fits)), strict=True))
    for unit, fit in fits.items():
        own = restrictions[unit] if isinstance(restrictions, Mapping) else restrictions
        try:
            draws = sample_signs(fit, own, streams[unit], **sampling)
            require_spread(draws)
        except NoRotationError as error:
            left_out[unit] = str(error)
            continue
        shocks = shocks or draws.shocks
        if draws.shocks != shocks:
            raise ModelError(f"{unit} lists the shocks {draws.shocks}. Every unit must list {shocks}.")
        band = ratio_band(scaled_responses(draws, impulses or {}), draws.weights, level)
        single[unit] = UnitSigns(band, draws.acceptance, draws.effective_draws)
    if not single:
        unit, reason = next(iter(left_out.items()))
        raise NoRotationError(f"No unit has these shocks. In {unit}: {reason}")
    bands = [result.responses for result in single.values()]
    return PanelSigns(shocks, single, pool_responses(bands, dispersion, prior, level), left_out)


def require_spread(draws: SignDraws) -> None:
    """Refuse a handful of draws, whose narrow range would pass for precision when units are pooled."""
    if len(draws.weights) < _FEWEST_DRAWS:
        worst = max(draws.failure_rates, key=draws.failure_rates.__getitem__)
        raise NoRotationError(
            f"Only {len(draws.weights)} of {draws.tried:,} rotations were accepted, too few to pool. The "
            f"restriction that fails most is on {worst}. Raise the draws or the budget."
        )


def scaled_responses(draws: SignDraws, impulses: Mapping[str, int]) -> Array:
    """Each draw's responses, with each shock in `impulses` sized to move its variable by one on impact."""
    sizes = np.ones((len(draws.weights), len(draws.shocks)))
    for shock, variable in impulses.items():
        if shock not in draws.shocks:
            raise ModelError(f"There is no shock '{shock}' to scale. The shocks are {draws.shocks}.")
        column = draws.shocks.index(shock)
        impact = draws.responses[:, 0, variable, column]
        require_definite(shock, impact)
        sizes[:, column] = abs(impact)
    return draws.responses / sizes[:, None, None, :]


def ratio_band(values: Array, weights: Array, level: float = 0.68) -> Band:
    """The median and band, with half the central 68% range as the standard deviation.

    A scaled response is a ratio whose denominator can be near zero, so it may have no mean or variance.
    """
    probabilities = [0.5, (1 - level) / 2, (1 + level) / 2, 1 - _ONE_SD, _ONE_SD]
    median, lower, upper, low, high = quantiles(values, probabilities, weights if np.ptp(weights) else None)
    return Band(median, lower, upper, (high - low) / 2)


def pool_responses(
    single: Sequence[Band], dispersion: float = 0.2, prior: Band | None = None, level: float = 0.68
) -> Pooled:
    """Pool units' responses, whose variance around their average is `dispersion` / (step + 1)."""
    estimates, sds = np.array([band.estimate for band in single]), np.array([band.sd for band in single])
    by_step = dispersion_by_step(dispersion, estimates.shape[1])
    return pool(estimates, sds, by_step[:, None, None], prior, level)


def dispersion_by_step(dispersion: float, steps: int) -> Array:
    return dispersion / np.arange(1.0, steps + 1)
