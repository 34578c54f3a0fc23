"""The small-sample bias of one series' projections, to first order (Herbst and Johannsen 2024)."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import orth

from fiscalflow.models.arrays import Array
from fiscalflow.models.projections.design import ProjectionDesign
from fiscalflow.models.projections.estimation import Coefficient
from fiscalflow.models.var import trend_terms


def expected_share(design: ProjectionDesign, path: Sequence[Coefficient]) -> Array:
    """(step, step): the matrix that takes the true responses to the mean of their estimates.

    The residual at t holds the shock of t + j times b(h - j). Taking the controls out mixes those two
    periods, by the j-th diagonal of the controls' hat matrix.
    """
    periods = design.impulse.shape[1]
    controls = np.hstack([design.controls[0], trend_terms(periods, design.trend_degree)])
    matrix = np.eye(len(path))
    for step, fit in enumerate(path[1:], 1):
        used = np.where(fit.rows[0, :, None], controls, 0.0)
        lengths = np.linalg.norm(used, axis=0)
        basis = orth(used / np.where(lengths > 0, lengths, 1.0))
        for later in range(1, step + 1):
            matrix[step, step - later] = -np.vdot(basis[:-later], basis[later:]) / (fit.spare + 1)
    return matrix
