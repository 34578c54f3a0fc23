"""Each period's part in the error of a VAR's statistic, which says how two VARs' errors move together."""

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.draws import Draws, Statistic
from fiscalflow.models.proxy import identification
from fiscalflow.models.proxy.model import ProxyModel
from fiscalflow.models.svar import Svar
from fiscalflow.models.var import cholesky

_STEP = 1e-3


def influence(weighted: Draws, statistic: Statistic) -> Array:
    """(observation, ...): how the statistic moves as each observation gets a little more weight.

    Args:
        weighted: From `reweighted`.
    """
    values = weighted.values(statistic)
    return (values[1:] - values[0]) / _STEP


def rotated(model: Svar, draws: Draws) -> Draws:
    """The mean reduced form under each draw's rotation from Cholesky's."""
    coefficients, covariances = (
        np.broadcast_to(model.draws.mean(every), (len(draws), *every.shape[1:]))
        for every in (model.draws.coefficients, model.draws.covariances)
    )
    rotations = np.linalg.solve(cholesky(draws.covariances), draws.impact)
    return Draws(coefficients, covariances, identified=cholesky(covariances[0]) @ rotations)


def reweighted(model: Svar) -> Draws:
    """The mean draw, and then one for each observation.

    The shocks keep their rotation from Cholesky's, unless instruments identify them.
    """
    draws, fit, residuals = model.draws, model.design.fit, model.residuals

    def moved(values: Array, terms: Array) -> Array:
        return draws.mean(values) + _STEP * np.concatenate([0 * terms[:1], terms])

    def mean_products(values: Array) -> Array:
        seen = ~np.isnan(values[:, None])
        products, count = residuals[..., None] * np.nan_to_num(values[:, None]), seen.sum(axis=0)
        return np.asarray(seen * (products - products.sum(axis=0) / count) / count)

    lengths = np.linalg.norm(fit.regressors, axis=0)
    lengths[lengths == 0] = 1
    leverage = np.linalg.pinv(fit.regressors / lengths).T / lengths
    coefficients = moved(draws.coefficients, leverage[..., None] * fit.residuals[:, None])
    covariances = moved(draws.covariances, mean_products(residuals))
    if isinstance(model, ProxyModel) and draws.moments is not None:
        moments = moved(draws.moments, mean_products(model.proxies))
        impact = identification.impact(covariances, moments, model.own)
        return Draws(coefficients, covariances, identified=impact, moments=moments)
    roots = cholesky(covariances)
    return Draws(
        coefficients, covariances, identified=roots @ np.linalg.solve(roots[0], draws.mean(draws.impact))
    )
