"""Monte Carlo and residual-bootstrap replications of a VAR, each simulated and estimated again.

Trends and dummies stay inside the model: they drive the simulated data, and are estimated with the lags.
"""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band, quantile_band, quantiles
from fiscalflow.models.errors import ModelError
from fiscalflow.models.responses import impulse_responses
from fiscalflow.models.var import cholesky, lag_matrices, largest_root
from fiscalflow.models.var_design import VarDesign

Method = Literal["monte_carlo", "bootstrap"]
BandKind = Literal["bias_aware", "sd", "percentile"]

_SIMULATED_CELLS = 250_000  # paths at a time: wide enough to hide the loop over periods
_REGRESSOR_CELLS = 60_000  # regressions at a time: small enough to stay in the processor's cache


@dataclass(frozen=True)
class Replications:
    source: Array
    """The B that the data were simulated from."""
    source_covariance: Array
    coefficients: Array
    """B of `VarDesign.fit`, (draw, regressor, variable)."""
    covariances: Array
    """Sigma of `VarDesign.residual_fit`, (draw, variable, variable)."""
    first_round: "Replications | None" = None
    """If `source` is the VAR less its bias, the replications of the fitted VAR that measured it."""


def replicate(
    design: VarDesign,
    draws: int,
    rng: np.random.Generator,
    method: Method = "monte_carlo",
    residuals: Array | None = None,
    unbiased: bool = False,
) -> Replications:
    """Simulate the fitted VAR from the data's own first lags (and those after a gap), and refit it.

    Args:
        method: Normal innovations, or the residuals resampled. Both have the estimated covariance.
        residuals: What to use in place of those of `design.residual_fit`.
        unbiased: Simulate from the VAR less its small-sample bias, which a first round measures. Least
            squares understates persistence, the more so beside a trend. The draws keep their own bias.
    """
    if method not in ("monte_carlo", "bootstrap"):
        raise ModelError(f"The method is '{method}'. Use 'monte_carlo' or 'bootstrap'.")
    if draws < 2:
        raise ModelError(f"A band needs at least 2 draws, not {draws}.")
    source, first = design.fit.coefficients, None
    if unbiased:
        first = replicate(design, draws, rng, method, residuals)
        source = _less_bias(design, first.coefficients.mean(axis=0))
    pool = design.residual_fit.residuals if residuals is None else residuals
    pool = (pool - pool.mean(axis=0)) * np.sqrt(len(pool) / design.residual_fit.degrees_of_freedom)
    covariance = pool.T @ pool / len(pool)
    root = cholesky(covariance)
    observations, variables = pool.shape
    result = Replications(
        source, covariance, np.empty((draws, *source.shape)), np.empty((draws, *covariance.shape)), first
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
        _refit(
            design,
            _simulate(design, source, innovations),
            result.coefficients[done],
            result.covariances[done],
        )
    return result


def replication_band(
    estimate: Array, draws: Array, level: float = 0.68, kind: BandKind = "sd", truth: Array | None = None
) -> Band:
    """A pointwise band with probability `level`.

    Args:
        kind: `sd` is the estimate plus and minus a normal multiple of the draws' standard deviation;
            `percentile` takes the draws' quantiles; `bias_aware` is the estimate plus and minus the
            distance from the truth that `level` of the draws stay within.
        truth: The value in the model that the draws were simulated from, if not the estimate.
    """
    if not 0 < level < 1:
        raise ModelError(f"The band's level is {level}. Give a probability, such as 0.68.")
    if kind == "percentile":
        return quantile_band(draws, level, estimate=estimate)
    sd = draws.std(axis=0, ddof=1)
    if kind == "sd":
        return Band.around(estimate, sd, NormalDist().inv_cdf((1 + level) / 2))
    if kind != "bias_aware":
        raise ModelError(f"The band is '{kind}'. Use 'bias_aware', 'sd' or 'percentile'.")
    (reach,) = quantiles(np.abs(draws - (estimate if truth is None else truth)), [level])
    return Band(estimate, estimate - reach, estimate + reach, sd)


def recursive_responses(
    design: VarDesign,
    steps: int,
    draws: int,
    rng: np.random.Generator,
    method: Method = "bootstrap",
    unbiased: bool = False,
) -> tuple[Array, Array]:
    """Responses to one-standard-deviation Cholesky shocks, (step, variable, shock), and their draws.

    With `unbiased`, each draw is the estimate plus one replication's error: use a `bias_aware` band.
    """

    def responses(coefficients: Array, covariance: Array) -> Array:
        return impulse_responses(lag_matrices(coefficients, design.lags), cholesky(covariance), steps)

    if design.equilibrium is not None:
        raise ModelError("Recursive responses are not defined for a VAR with an error-correction term.")
    replications = replicate(design, draws, rng, method, unbiased=unbiased)
    estimate = responses(design.fit.coefficients, design.residual_fit.covariance)
    replicated = responses(replications.coefficients, replications.covariances)
    if unbiased:
        replicated += estimate - responses(replications.source, replications.source_covariance)
    return estimate, replicated


def _simulate(design: VarDesign, coefficients: Array, innovations: Array) -> Array:
    """Paths as (draw, series, period). The series are the variables, then any error-correction term."""
    count, _, variables = innovations.shape
    lags, equilibrium = design.lags, design.equilibrium
    observed = design.data if equilibrium is None else np.column_stack([design.data, equilibrium.gap])
    series = observed.shape[1]
    drive = design.exogenous[design.rows] @ coefficients[design.slopes.shape[1] :]
    paths = np.repeat(observed[:, :, None], count, axis=2)
    paths[design.rows, :variables] = innovations.transpose(1, 2, 0) + drive[:, :, None]
    if equilibrium is not None:
        # What moves the term beside the variables, such as a drift taken out of them.
        rest = np.diff(equilibrium.gap)[design.rows - 1] - design.data[design.rows] @ equilibrium.weights
        paths[design.rows, -1] = equilibrium.weights @ paths[design.rows, :variables] + rest[:, None]
    # One product a period moves every draw on: the draws lie along the last axis, oldest lag first.
    flat, step = paths.reshape(-1, count), np.hstack(list(design.dynamics(coefficients)[::-1]))
    for row in design.rows.tolist():
        paths[row] += step @ flat[(row - lags) * series : row * series]
    return np.ascontiguousarray(paths.transpose(2, 1, 0))


def _less_bias(design: VarDesign, mean: Array) -> Array:
    """B less the bias of its slopes, as far as the VAR stays stable (Kilian 1998), given the draws' mean."""
    fit, slopes = design.fit, design.slopes.shape[1]
    if largest_root(design.dynamics(fit.coefficients)) >= 1:
        return fit.coefficients
    for share in np.linspace(1, 0, 101):
        corrected = fit.coefficients - share * (mean - fit.coefficients)
        if largest_root(design.dynamics(corrected)) < 1:
            break
    rest = fit.targets - design.slopes @ corrected[:slopes]
    corrected[slopes:] = np.linalg.lstsq(design.exogenous[design.rows], rest)[0]
    return corrected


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
