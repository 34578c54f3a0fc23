"""A posterior inherits the bias of least squares, which understates persistence. This takes it out."""

from dataclasses import replace

import numpy as np

from fiscalflow.models.debt import Feedback
from fiscalflow.models.draws import Draws
from fiscalflow.models.errors import ModelError
from fiscalflow.models.replication import replicate
from fiscalflow.models.var_design import VarDesign

_REPLICATIONS = 200
_OBSERVATIONS_A_COEFFICIENT = 2


def shifted(draws: Draws, design: VarDesign, rng: np.random.Generator) -> Draws:
    """The draws less the bootstrapped bias of least squares, or as they are if that cannot be measured.

    A prior's mean is V (X'X B + ...), where B is least squares and V the posterior's Omega. So the bias
    counts by V X'X: wholly under a flat prior, and not at all under one that the data cannot move.
    """
    flat, slopes, fit = replace(design, prior=None), design.slopes.shape[1], design.fit
    enough = len(design.rows) >= _OBSERVATIONS_A_COEFFICIENT * len(fit.coefficients)
    if isinstance(design.carried, Feedback) or not enough:
        return draws
    try:
        bias = replicate(flat, _REPLICATIONS, rng, "bootstrap").coefficients.mean(axis=0)
    except (ModelError, np.linalg.LinAlgError):  # collinear or explosive, but for the prior
        return draws
    bias -= flat.fit.coefficients
    shift = -fit.regressor_root @ (fit.regressors @ fit.regressor_root).T @ (fit.regressors @ bias)
    # The constant and the trend move so as to fit the data as they did.
    shift[slopes:] = -np.linalg.lstsq(design.exogenous[design.rows], design.slopes @ shift[:slopes])[0]
    each = np.broadcast_to(shift, draws.coefficients.shape)
    return replace(draws, coefficients=draws.coefficients + shift, shift=each)
