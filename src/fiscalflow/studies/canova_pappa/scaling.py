"""From pooled responses to shocks of one standard deviation, to responses per 1% fiscal impulse."""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band
from fiscalflow.studies.canova_pappa.specs import IMPULSES, SPENDING


def impulse_of(values: Array, shocks: Sequence[str]) -> Array:
    """Each shock's rise in spending or fall in revenue, from (..., variable, shock) to (..., shock)."""
    rows = np.array([IMPULSES[shock] for shock in shocks])
    return values[..., rows, np.arange(len(shocks))] * np.where(rows == SPENDING, 1, -1)


def per_impulse(band: Band, base: Band, shocks: Sequence[str], level: float) -> Band:
    """`band` over the impulse in `base`; both are (..., variable, shock). NaN where that is not positive.

    The band is the delta method's, with the two taken as independent. An impulse over itself is exactly 1.
    """
    size, doubt = (impulse_of(part, shocks)[..., None, :] for part in (base.estimate, base.sd))
    size = np.where(size > 0, size, np.nan)
    ratio = band.estimate / size
    itself = (np.abs(band.estimate) == size) & (band.sd == np.abs(doubt))
    sd = np.where(itself, 0.0, np.hypot(band.sd, ratio * doubt) / size)
    return Band.around(ratio, sd, NormalDist().inv_cdf((1 + level) / 2))


def per_impact(responses: Band, shocks: Sequence[str], level: float) -> Band:
    """Responses, as (..., horizon, variable, shock), over the impulse on impact."""
    return per_impulse(responses, responses[..., :1, :, :], shocks, level)
