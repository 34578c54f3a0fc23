"""Monte Carlo and residual-bootstrap replications of a VAR, each simulated and estimated again.

Trends and dummies stay inside the model: they drive the simulated data, and are estimated with the lags.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Literal, get_args

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import BandKind
from fiscalflow.models.blocks import Blocks, block_length
from fiscalflow.models.debt import Feedback
from fiscalflow.models.draws import Draws
from fiscalflow.models.errors import ModelError
from fiscalflow.models.refitting import refit
from fiscalflow.models.var import cholesky, largest_root
from fiscalflow.models.var_design import VarDesign

Method = Literal["monte_carlo", "bootstrap", "moving_block"]

_SIMULATED_CELLS = 160_000  # paths at a time: wide enough to hide the loop over periods
_LEAP_CELLS = 16  # periods times series that one product moves every draw on by


def replicate(
    design: VarDesign,
    draws: int,
    rng: np.random.Generator,
    method: Method = "monte_carlo",
    residuals: Array | None = None,
    bands: BandKind = "percentile",
    *,
    instruments: Array | None = None,
    length: int | None = None,
) -> Draws:
    """Simulate the fitted VAR from the data's own first lags (and those after a gap), and refit it.

    Args:
        method: Normal innovations, or the residuals resampled singly or in blocks, with Sigma as estimated.
        residuals: What to use in place of those of `design.residual_fit`.
        bands: The band that the draws are for. Least squares understates persistence, the more so beside a
            trend, so two kinds simulate the VAR less the bias that a first round measures. `bias_aware`
            keeps that VAR stable, and its draws keep their own bias. `bias_corrected` takes all the bias
            out, even if a root then exceeds 1, and shifts the draws so that their mean is that VAR.
        instruments: (observation, instrument), resampled in the same blocks as the residuals.
        length: That of a block. By default, `block_length` chooses it.
    """
    if method not in get_args(Method):
        raise ModelError(f"The method is '{method}'. Use 'monte_carlo', 'bootstrap' or 'moving_block'.")
    if draws < 2:
        raise ModelError(f"A band needs at least 2 draws, not {draws}.")
    source, first = design.fit.coefficients, None
    if bands in ("bias_aware", "bias_corrected"):
        first = replicate(design, draws, rng, method, residuals, length=length)
        source = _less_bias(design, first.coefficients.mean(axis=0), stable=bands == "bias_aware")
    pool = design.residual_fit.residuals if residuals is None else residuals
    freedom = design.residual_fit.degrees_of_freedom
    proxies = np.empty((len(pool), 0)) if instruments is None else instruments
    moments = None if instruments is None else (pool.T @ _per_period(proxies.T).T)[None]
    estimate = Draws(design.fit.coefficients[None], (pool.T @ pool / freedom)[None], moments=moments)
    pool = (pool - pool.mean(axis=0)) * np.sqrt(len(pool) / freedom)
    covariance = pool.T @ pool / len(pool)
    root = cholesky(covariance)
    observations, variables = pool.shape
    blocks = Blocks(pool, proxies, length or block_length(observations)) if method == "moving_block" else None
    simulate = _simulator(design, source)

    def sample(count: int) -> tuple[Array, Array]:
        """Simulated paths, and the instruments beside them."""
        beside = np.empty((count, observations, 0))
        if blocks:
            innovations, beside = blocks.draw(count, rng)
        elif method == "bootstrap":
            innovations = pool.take(rng.integers(observations, size=(count, observations)), axis=0)
        else:
            normal = rng.standard_normal((count * observations, variables))
            innovations = (normal @ root.T).reshape(count, observations, variables)
        return simulate(innovations), _per_period(beside.mT)

    coefficients = np.empty((draws, *source.shape))
    products = np.empty((draws, variables, variables + proxies.shape[1]))
    chunk = max(64, _SIMULATED_CELLS // design.data.size)
    for start in range(0, draws, chunk):
        done = slice(start, start + chunk)
        coefficients[done], products[done] = refit(design, *sample(min(chunk, draws - start)))
    if bands == "bias_corrected":
        coefficients += source - coefficients.mean(axis=0)
    simulated = Draws(source[None], covariance[None], moments=moments)
    covariances, drawn = products[..., :variables] / freedom, products[..., variables:]
    return Draws(
        coefficients,
        covariances,
        moments=None if instruments is None else drawn,
        bands=bands,
        estimate=estimate,
        source=simulated,
        first_round=first,
    )


def _per_period(instruments: Array) -> Array:
    """Instruments over the number of periods that they cover, and zero elsewhere: products become means.

    The periods lie along the last axis.
    """
    filled = instruments.copy()
    blank = np.isnan(filled)
    filled[blank] = 0.0
    filled /= np.maximum(blank.shape[-1] - blank.sum(axis=-1, keepdims=True), 1)
    return filled


def _simulator(design: VarDesign, coefficients: Array) -> Callable[[Array], Array]:
    """From innovations, (draw, observation, variable), to paths, (period, series, draw).

    The series are the variables, then any error-correction term. Each call overwrites the last one's paths.
    """
    lags, variables, equilibrium = design.lags, design.data.shape[1], design.carried
    assert not isinstance(equilibrium, Feedback), "Debt feedback is not linear."
    observed = design.data if equilibrium is None else np.column_stack([design.data, equilibrium.series])
    drive = design.exogenous[design.rows] @ coefficients[design.slopes.shape[1] :]
    span = max(1, _LEAP_CELLS // observed.shape[1])
    leap = _leap(design.dynamics(coefficients), span)

    @lru_cache(maxsize=1)  # fresh memory costs about as much as the simulation
    def copies(count: int) -> Array:
        return np.repeat(observed[:, :, None], count, axis=2)

    def simulate(innovations: Array) -> Array:
        paths = copies(len(innovations))
        for rows, own in design.runs:
            paths[rows, :variables] = innovations[:, own].transpose(1, 2, 0)
            paths[rows, :variables] += drive[own, :, None]
            if equilibrium is not None:
                paths[rows, -1] = (
                    equilibrium.weights @ paths[rows, :variables] + design.adjustments[own, None]
                )
            for row in range(rows.start, rows.stop, span):
                window = paths[row - lags : min(row + span, rows.stop)].reshape(-1, len(innovations))
                ahead = window[lags * observed.shape[1] :]
                ahead[:] = leap[: len(ahead), : len(window)] @ window
        return paths

    return simulate


def _leap(matrices: Array, span: int) -> Array:
    """The map from p periods and the next `span` periods' innovations to those periods, oldest first."""
    lags, series = matrices.shape[:2]
    step, leap = np.hstack(list(matrices[::-1])), np.eye((lags + span) * series)
    for row in range(lags * series, len(leap), series):
        leap[row : row + series] += step @ leap[row - lags * series : row]
    return leap[lags * series :]


def _less_bias(design: VarDesign, mean: Array, stable: bool) -> Array:
    """B less its slopes' bias, given the draws' mean. If `stable`, only while it stays so (Kilian 1998)."""
    fit, slopes = design.fit, design.slopes.shape[1]
    if stable and design.largest_root >= 1:
        return fit.coefficients
    for share in np.linspace(1, 0, 101):
        corrected = fit.coefficients - share * (mean - fit.coefficients)
        if not stable or largest_root(design.dynamics(corrected)) < 1:
            break
    rest = fit.targets - design.slopes @ corrected[:slopes]
    corrected[slopes:] = np.linalg.lstsq(design.exogenous[design.rows], rest)[0]
    return corrected
