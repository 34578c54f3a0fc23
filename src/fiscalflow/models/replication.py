"""Monte Carlo and residual-bootstrap replications of a VAR, each simulated and estimated again.

Trends and dummies stay inside the model: they drive the simulated data, and are estimated with the lags.
"""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band, quantile_band
from fiscalflow.models.errors import ModelError
from fiscalflow.models.responses import impulse_responses
from fiscalflow.models.var import cholesky, lag_matrices
from fiscalflow.models.var_design import VarDesign

Method = Literal["monte_carlo", "bootstrap"]
BandKind = Literal["sd", "percentile"]

_SIMULATED_CELLS = 250_000  # paths at a time: wide enough to hide the loop over periods
_REGRESSOR_CELLS = 60_000  # regressions at a time: small enough to stay in the processor's cache


@dataclass(frozen=True)
class Replications:
    coefficients: Array
    """B of `VarDesign.fit`, (draw, regressor, variable)."""
    covariances: Array
    """Sigma of `VarDesign.residual_fit`, (draw, variable, variable)."""


def replicate(
    design: VarDesign,
    draws: int,
    rng: np.random.Generator,
    method: Method = "monte_carlo",
    residuals: Array | None = None,
) -> Replications:
    """Simulate the fitted VAR from the data's own first lags (and those after a gap), and refit it.

    Args:
        method: Normal innovations, or the residuals resampled. Both have the estimated covariance.
        residuals: What to use in place of those of `design.residual_fit`.
    """
    if method not in ("monte_carlo", "bootstrap"):
        raise ModelError(f"The method is '{method}'. Use 'monte_carlo' or 'bootstrap'.")
    if draws < 2:
        raise ModelError(f"A band needs at least 2 draws, not {draws}.")
    pool = design.residual_fit.residuals if residuals is None else residuals
    pool = (pool - pool.mean(axis=0)) * np.sqrt(len(pool) / design.residual_fit.degrees_of_freedom)
    root = cholesky(pool.T @ pool / len(pool))
    observations, variables = pool.shape
    result = Replications(
        np.empty((draws, *design.fit.coefficients.shape)), np.empty((draws, variables, variables))
    )
    chunk = max(64, _SIMULATED_CELLS // design.data.size)
    for start in range(0, draws, chunk):
        count = min(chunk, draws - start)
        if method == "bootstrap":
            innovations = pool.take(rng.integers(observations, size=(count, observations)), axis=0)
        else:
            normal = rng.standard_normal((count * observations, variables))
            innovations = (normal @ root.T).reshape(count, observations, variables)
        done = slice(start, start + count)
        _refit(design, _simulate(design, innovations), result.coefficients[done], result.covariances[done])
    return result


def replication_band(estimate: Array, draws: Array, level: float = 0.68, kind: BandKind = "sd") -> Band:
    """The estimate plus and minus a normal multiple of the draws' standard deviation, or their quantiles."""
    if not 0 < level < 1:
        raise ModelError(f"The band's level is {level}. Give a probability, such as 0.68.")
    if kind == "percentile":
        return quantile_band(draws, level, estimate=estimate)
    return Band.around(estimate, draws.std(axis=0, ddof=1), NormalDist().inv_cdf((1 + level) / 2))


def recursive_responses(
    design: VarDesign, steps: int, draws: int, rng: np.random.Generator, method: Method = "bootstrap"
) -> tuple[Array, Array]:
    """Responses to one-standard-deviation Cholesky shocks, (step, variable, shock), and their draws."""

    def responses(coefficients: Array, covariance: Array) -> Array:
        return impulse_responses(lag_matrices(coefficients, design.lags), cholesky(covariance), steps)

    if design.equilibrium is not None:
        raise ModelError("Recursive responses are not defined for a VAR with an error-correction term.")
    replications = replicate(design, draws, rng, method)
    return (
        responses(design.fit.coefficients, design.residual_fit.covariance),
        responses(replications.coefficients, replications.covariances),
    )


def _simulate(design: VarDesign, innovations: Array) -> Array:
    """Paths as (draw, series, period). The series are the variables, then any error-correction term."""
    count, _, variables = innovations.shape
    lags, coefficients, equilibrium = design.lags, design.fit.coefficients, design.equilibrium
    observed = design.data if equilibrium is None else np.column_stack([design.data, equilibrium.gap])
    series = observed.shape[1]
    # One product a period moves every draw on: the draws lie along the last axis, oldest lag first.
    transition = np.zeros((series, lags, series))
    transition[:variables, :, :variables] = design.fit.lag_matrices[::-1].swapaxes(0, 1)
    drive = design.exogenous[design.rows] @ coefficients[design.slopes.shape[1] :]
    paths = np.repeat(observed[:, :, None], count, axis=2)
    paths[design.rows, :variables] = innovations.transpose(1, 2, 0) + drive[:, :, None]
    if equilibrium is not None:
        transition[:variables, -1, -1] = coefficients[lags * variables]
        transition[-1] = np.tensordot(equilibrium.weights, transition[:variables], 1)
        transition[-1, -1, -1] += 1
        # What moves the term beside the variables, such as a drift taken out of them.
        rest = np.diff(equilibrium.gap)[design.rows - 1] - design.data[design.rows] @ equilibrium.weights
        paths[design.rows, -1] = equilibrium.weights @ paths[design.rows, :variables] + rest[:, None]
    flat, step = paths.reshape(-1, count), transition.reshape(series, -1)
    for row in design.rows.tolist():
        paths[row] += step @ flat[(row - lags) * series : row * series]
    return np.ascontiguousarray(paths.transpose(2, 1, 0))


def _refit(design: VarDesign, paths: Array, coefficients: Array, covariances: Array) -> None:
    """Least squares on every path, from the cross-products of [slopes, exogenous terms, targets]."""
    variables, rows = design.data.shape[1], design.rows
    slopes, width = design.slopes.shape[1], design.fit.regressors.shape[1]
    unbroken = rows[-1] - rows[0] + 1 == len(rows)
    back = [slice(rows[0] - n, rows[-1] + 1 - n) if unbroken else rows - n for n in range(design.lags + 1)]
    batch = max(1, _REGRESSOR_CELLS // (len(rows) * (width + variables)))
    buffer = np.empty((batch, width + variables, len(rows)))
    buffer[:, slopes:width] = design.exogenous[rows].T
    for start in range(0, len(paths), batch):
        done = slice(start, start + batch)
        some = paths[done]
        columns = buffer[: len(some)]
        for lag in range(1, design.lags + 1):
            columns[:, (lag - 1) * variables : lag * variables] = some[:, :variables, back[lag]]
        if design.equilibrium is not None:
            columns[:, slopes - 1] = some[:, -1, back[1]]
        columns[:, width:] = some[:, :variables, back[0]]
        coefficients[done], squares = _regress(columns @ columns.swapaxes(1, 2), width)
        if design.seasons is not None:
            # A season's slopes touch its own observations alone, so each is partialled out separately.
            seasons = (columns[:, :, member] for member in design.season_members)
            rest = np.sum([_regress(own @ own.swapaxes(1, 2), slopes)[1] for own in seasons], axis=0)
            squares = _regress(rest, width - slopes)[1]
        covariances[done] = squares / design.residual_fit.degrees_of_freedom


def _regress(products: Array, width: int) -> tuple[Array, Array]:
    """Coefficients and residual cross-products of the later columns on the first `width`."""
    cross = products[:, :width, width:]
    coefficients = np.asarray(np.linalg.solve(products[:, :width, :width], cross), dtype=float)
    return coefficients, products[:, width:, width:] - cross.swapaxes(1, 2) @ coefficients
