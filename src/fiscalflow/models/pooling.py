"""Partial pooling of units' estimates: alpha_i = mu + v_i, with v_i ~ N(0, tau) and tau known."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band
from fiscalflow.models.errors import ModelError

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Pooled:
    """Normal posteriors."""

    average: Band
    """mu."""
    units: Band
    """alpha_i, with units along the first axis. The bands include the uncertainty about mu."""


def pool(
    estimates: Array, sds: Array, dispersion: Array | float, prior: Band | None = None, level: float = 0.68
) -> Pooled:
    """Pool each element across units, which lie along the first axis.

    Args:
        estimates: Each unit's estimate from its own data. NaN leaves the unit out of that element.
        sds: Their standard deviations.
        dispersion: tau, a variance. Large values return each unit's estimate, small ones a common estimate.
        prior: The mean and standard deviation of mu. Flat if not given, and wherever it is NaN.
    """
    if not (np.isfinite(dispersion) & (np.asarray(dispersion) > 0)).all():
        raise ModelError("The dispersion across units must be positive and finite.")
    present = np.isfinite(estimates)
    variances = sds**2
    precisions = np.where(present, 1 / (variances + dispersion), 0.0)
    precision, total = precisions.sum(axis=0), np.nansum(precisions * estimates, axis=0)
    if prior is not None:
        informative = prior.sd > 0
        prior_precision = informative / np.where(informative, prior.sd, 1.0) ** 2
        precision = precision + prior_precision
        total = total + prior_precision * np.where(informative, prior.estimate, 0.0)
    variance = 1 / np.where(present.any(axis=0), precision, np.nan)
    mean = total * variance
    # What every unit has by construction, such as a zero restriction, is known for the average too.
    lowest, highest = np.fmin.reduce(estimates - sds), np.fmax.reduce(estimates + sds)
    imposed = highest - lowest < _ROUNDING
    mean, variance = np.where(imposed, (lowest + highest) / 2, mean), np.where(imposed, 0.0, variance)

    shrinkage = variances * precisions
    unit_means = estimates + shrinkage * (mean - estimates)
    unit_variances = shrinkage * dispersion + shrinkage**2 * variance
    width = NormalDist().inv_cdf((1 + level) / 2)
    return Pooled(
        Band.around(mean, np.sqrt(variance), width), Band.around(unit_means, np.sqrt(unit_variances), width)
    )
