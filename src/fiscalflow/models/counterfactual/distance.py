"""The distance from two estimated VARs to the nearest pair that a set of models can generate.

The search runs over (P, rho_1 - P, V) of the earlier regime. Both VARs are smooth in these, even where
roots meet and the list of factorisations changes.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import chdtrc

from fiscalflow.models.arrays import Array
from fiscalflow.models.counterfactual.equilibrium import Equilibrium, is_singular
from fiscalflow.models.counterfactual.factorisations import Factorisations, factorise
from fiscalflow.models.counterfactual.mapping import Experiment, Status, evaluate
from fiscalflow.models.var import VarFit, lag_matrices

_START_STEPS = (1.0, -1.0, 2.5, -2.5)
"""In standard errors. The true P may be real only some way from the point estimate."""
_FIRST_SEARCHES, _MOST_SEARCHES = 4, 24
_DOUBTFUL = 0.2
"""A local minimum overstates the distance, so below this p-value the search is widened."""
_MOST_STEPS = 30
_DAMPING = np.array([0.0, 0.3, 3.0, 30.0, 300.0, 1e4])
_SETTLED = 0.02
_DIFFERENCE = 1e-6


def var_parameters(matrices: Array, covariance: Array) -> Array:
    """The stacked coefficients B row by row, then the lower triangle of V."""
    size = covariance.shape[-1]
    rows, columns = np.tril_indices(size)
    coefficients = matrices.mT.reshape(*covariance.shape[:-2], 2 * size**2)
    return np.concatenate([coefficients, covariance[..., rows, columns]], -1)


def var_matrices(parameters: Array, size: int) -> tuple[Array, Array]:
    """The inverse of `var_parameters`, for a batch."""
    covariances, (i, j) = np.zeros((len(parameters), size, size)), np.tril_indices(size)
    covariances[:, i, j] = covariances[:, j, i] = parameters[:, 2 * size**2 :]
    return lag_matrices(parameters[:, : 2 * size**2].reshape(-1, 2 * size, size), 2), covariances


def smallest_distance(
    fits: tuple[VarFit, VarFit], variances: tuple[Array, Array], experiment: Experiment, pin: int | None
) -> float:
    """The sum of the two VARs' squared distances, each weighted by the inverse of its sampling variance."""
    size = len(fits[0].covariance)
    centres = [var_parameters(fit.lag_matrices, fit.covariance) for fit in fits]
    roots = [np.linalg.cholesky(variance).astype(float) for variance in variances]
    whitening = [np.linalg.inv(root).T for root in roots]
    deviations = np.sqrt(np.diag(fits[0].covariance))
    products, ratios = np.outer(deviations, deviations), np.outer(deviations, 1 / deviations)
    units = var_parameters(np.stack([ratios, ratios]), products)

    def residuals(points: Array) -> Array:
        """Infinite outside the set of models."""
        parts, covariances = var_matrices(points * units, size)
        inside = np.linalg.eigvalsh(covariances / products)[:, 0] > 1e-9
        covariances[~inside] = fits[0].covariance
        own, inherited = parts[:, 0], parts[:, 1]
        matrices, items = np.stack([own + inherited, -inherited @ own], axis=1), np.arange(len(points))
        found = Factorisations(items, 0 * items, own, np.linalg.eigvals(parts).reshape(len(points), -1) + 0j)
        result = evaluate(found, matrices, covariances, experiment)
        inside &= _has_var(result.counterfactual)
        inside &= ~np.isin(result.status, [Status.UNSTABLE, Status.REJECTED])
        later = result.counterfactual[inside]
        pair = (matrices[inside], covariances[inside]), (later.lag_matrices, later.covariance)
        errors = np.full((len(points), 2 * len(units)), np.inf)
        errors[inside] = np.hstack([(var_parameters(*pair[n]) - centres[n]) @ whitening[n] for n in (0, 1)])
        return errors

    found, matrices, covariances = _nearby(centres[0], roots[0], size)
    found = found if pin is None else found[found.number == pin]
    starts = [_point(found.transition, matrices[found.draw], covariances[found.draw])]
    if pin is None and not experiment.removed:
        # The later VAR may reveal the structure better, so start also from what it says of the earlier one.
        reverse = replace(experiment, policy=experiment.new_policy, new_policy=experiment.policy)
        earlier = evaluate(*_nearby(centres[1], roots[1], size), reverse).counterfactual
        earlier = earlier[_has_var(earlier)]
        starts.append(_point(earlier.transition, earlier.lag_matrices, earlier.covariance))
    points = np.vstack(starts) / units
    points = points[np.argsort((residuals(points) ** 2).sum(axis=1))[:_MOST_SEARCHES]]
    distance = _minimise(residuals, points[:_FIRST_SEARCHES])
    if chdtrc(len(units), distance) < _DOUBTFUL and len(points) > _FIRST_SEARCHES:
        distance = min(distance, _minimise(residuals, points[_FIRST_SEARCHES:]))
    return distance


def _nearby(centre: Array, root: Array, size: int) -> tuple[Factorisations, Array, Array]:
    """VARs around an estimate, and their stable factorisations."""
    moves = np.vstack([0 * centre, *(step * root.T[: 2 * size**2] for step in _START_STEPS)])
    matrices, covariances = var_matrices(centre + moves, size)
    return factorise(matrices, largest_root=1.0), matrices, covariances


def _point(transition: Array, matrices: Array, covariances: Array) -> Array:
    return var_parameters(np.stack([transition, matrices[:, 0] - transition], axis=1), covariances)


def _has_var(equilibria: Equilibrium) -> np.ndarray:
    usable = np.asarray(np.isfinite(equilibria.impact).all(axis=(1, 2)))
    usable[usable] = ~is_singular(equilibria.impact[usable])
    return usable


def _minimise(residuals: Callable[[Array], Array], starts: Array) -> float:
    """Levenberg-Marquardt from several starts at once, damped in the earlier VAR's standard errors."""
    count = starts.shape[1]

    def on_grid(points: Array) -> Array:
        return residuals(points.reshape(-1, count)).reshape(*points.shape[:2], -1)

    values = (residuals(starts) ** 2).sum(axis=1)
    points, values, smallest = starts[np.isfinite(values)], values[np.isfinite(values)], values.min()
    for _ in range(_MOST_STEPS):
        if not len(points):
            break
        errors = on_grid(points[:, None] + _DIFFERENCE * np.eye(count + 1, count, k=-1))
        slopes = np.nan_to_num(errors[:, 1:] - errors[:, :1], posinf=0.0) / _DIFFERENCE
        metric = slopes[..., :count] @ slopes[..., :count].mT
        damped = (slopes @ slopes.mT)[:, None] + _DAMPING[:, None, None] * metric[:, None]
        steps = np.linalg.pinv(damped, hermitian=True) @ (slopes @ errors[:, 0, :, None])[:, None]
        trials = points[:, None] - steps[..., 0]
        reached = (on_grid(trials) ** 2).sum(axis=-1)
        moving = reached.min(axis=1) < values - _SETTLED
        points = trials[np.arange(len(trials)), reached.argmin(axis=1)][moving]
        values, smallest = reached.min(axis=1)[moving], min(smallest, reached.min())
    return float(smallest)
