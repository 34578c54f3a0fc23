"""Importance weights that make the rotation uniform on the surface where the zeros hold.

Write b(Q) for the responses that must be zero, given the reduced form. By the coarea formula, the surface's
own measure is Haar's times delta(b) sqrt(det(Db Db')). The sampler draws each column uniformly where its
zeros hold, which is Haar's measure times delta(b) times the volume that the zeros' loadings span off the
earlier columns. The weight is the ratio.

Arias, Rubio-Ramirez and Waggoner (2018) measure the surface among the structural coefficients instead.
Those have units, so their weights change when a variable is rescaled. A rotation has none.
"""

import numpy as np
from numpy.typing import NDArray

from fiscalflow.models.arrays import Array


def gradient_volume(loadings: Array, columns: Array, shocks: NDArray[np.int64]) -> Array:
    """sqrt(det(Db Db')) for each draw.

    Among rotations, the gradient of the zero l'q is the skew matrix l q' - q l'. Its inner product with
    that of m'r is proportional to (l'm)(q'r) - (l'r)(m'q).

    Args:
        loadings: Those of the zeros, (draw, zero, variable).
        columns: The shocks' columns, (draw, shock, variable).
        shocks: The shock that each zero restricts.
    """
    crossed = loadings @ columns[:, shocks].mT
    products = (loadings @ loadings.mT) * (shocks[:, None] == shocks) - crossed * crossed.mT
    return np.sqrt(np.abs(np.linalg.det(products)))
