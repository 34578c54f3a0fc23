"""Monte Carlo and residual-bootstrap replications of a VAR, each simulated and estimated again.

Trends and dummies stay inside the model: they drive the simulated data, and are estimated with the lags.
"""

from typing import Literal, get_args

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import BandKind
from fiscalflow.models.blocks import Blocks, block_length
from fiscalflow.models.debt import Feedback
from fiscalflow.models.draws import Draws
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var import cholesky, largest_root
from fiscalflow.models.var_design import VarDesign

Method = Literal["monte_carlo", "bootstrap", "moving_block"]

_SIMULATED_CELLS = 250_000  # paths at a time: wide enough to hide the loop over periods
_REGRESSOR_CELLS = 60_000  # regressions at a time: small enough to stay in the processor's cache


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
    moments = None if instruments is None else (pool.T @ _per_period(proxies))[None]
    estimate = Draws(design.fit.coefficients[None], (pool.T @ pool / freedom)[None], moments=moments)
    pool = (pool - pool.mean(axis=0)) * np.sqrt(len(pool) / freedom)
    covariance = pool.T @ pool / len(pool)
    root = cholesky(covariance)
    observations, variables = pool.shape
    blocks = Blocks(pool, proxies, length or block_length(observations)) if method == "moving_block" else None
    coefficients = np.empty((draws, *source.shape))
    products = np.empty((draws, variables, variables + proxies.shape[1]))
    chunk = max(64, _SIMULATED_CELLS // design.data.size)
    for start in range(0, draws, chunk):
        count = min(chunk, draws - start)
        beside = np.empty((count, observations, 0))
        if blocks:
            innovations, beside = blocks.draw(count, rng)
        elif method == "bootstrap":
            innovations = pool.take(rng.integers(observations, size=(count, observations)), axis=0)
        else:
            normal = rng.standard_normal((count * observations, variables))
            innovations = (normal @ root.T).reshape(count, observations, variables)
        done = slice(start, start + count)
        _refit(
            design,
            _simulate(design, source, innovations),
            _per_period(beside),
            coefficients[done],
            products[done],
        )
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
    """Instruments over the number of periods that they cover, and zero elsewhere: products become means."""
    seen = ~np.isnan(instruments)
    return np.where(seen, instruments, 0.0) / np.maximum(seen.sum(axis=-2, keepdims=True), 1)


def _simulate(design: VarDesign, coefficients: Array, innovations: Array) -> Array:
    """Paths as (draw, series, period). The series are the variables, then any error-correction term."""
    count, _, variables = innovations.shape
    lags, equilibrium = design.lags, design.carried
    assert not isinstance(equilibrium, Feedback), "Debt feedback is not linear."
    observed = design.data if equilibrium is None else np.column_stack([design.data, equilibrium.series])
    series = observed.shape[1]
    drive = design.exogenous[design.rows] @ coefficients[design.slopes.shape[1] :]
    paths = np.repeat(observed[:, :, None], count, axis=2)
    paths[design.rows, :variables] = innovations.transpose(1, 2, 0) + drive[:, :, None]
    if equilibrium is not None:
        moved = equilibrium.weights @ paths[design.rows, :variables]
        paths[design.rows, -1] = moved + design.adjustments[:, None]
    # One product a period moves every draw on: the draws lie along the last axis, oldest lag first.
    flat, step = paths.reshape(-1, count), np.hstack(list(design.dynamics(coefficients)[::-1]))
    for row in design.rows.tolist():
        paths[row] += step @ flat[(row - lags) * series : row * series]
    return np.ascontiguousarray(paths.transpose(2, 1, 0))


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


def _refit(design: VarDesign, paths: Array, beside: Array, coefficients: Array, products: Array) -> None:
    """Least squares on every path, from the cross-products of [slopes, exogenous terms, targets, `beside`].

    `products` receives those of the residuals with themselves and with the columns of `beside`.
    """
    variables, rows = design.data.shape[1], design.rows
    slopes, width = design.slopes.shape[1], design.fit.regressors.shape[1]
    unbroken = rows[-1] - rows[0] + 1 == len(rows)
    back = [slice(rows[0] - n, rows[-1] + 1 - n) if unbroken else rows - n for n in range(design.lags + 1)]
    batch = max(1, _REGRESSOR_CELLS // (len(rows) * (width + variables)))
    buffer = np.empty((batch, width + products.shape[-1], len(rows)))
    buffer[:, slopes:width] = design.exogenous[rows].T
    for start in range(0, len(paths), batch):
        done = slice(start, start + batch)
        some = paths[done]
        columns = buffer[: len(some)]
        for lag in range(1, design.lags + 1):
            columns[:, (lag - 1) * variables : lag * variables] = some[:, :variables, back[lag]]
        if design.carried is not None:
            columns[:, slopes - 1] = some[:, -1, back[1]]
        columns[:, width : width + variables] = some[:, :variables, back[0]]
        columns[:, width + variables :] = beside[done].mT
        fitted, squares = _regress(columns @ columns.swapaxes(1, 2), width)
        if design.seasons is not None:
            # A season's slopes touch its own observations alone, so each is partialled out separately.
            seasons = (columns[:, :, member] for member in design.season_members)
            rest = np.sum([_regress(own @ own.swapaxes(1, 2), slopes)[1] for own in seasons], axis=0)
            squares = _regress(rest, width - slopes)[1]
        coefficients[done], products[done] = fitted[..., :variables], squares[:, :variables]


def _regress(products: Array, width: int) -> tuple[Array, Array]:
    """Coefficients and residual cross-products of the later columns on the first `width`."""
    cross = products[:, :width, width:]
    coefficients = np.asarray(np.linalg.solve(products[:, :width, :width], cross), dtype=float)
    return coefficients, products[:, width:, width:] - cross.swapaxes(1, 2) @ coefficients
