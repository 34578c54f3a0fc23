"""Least squares on many simulated paths of one VAR at once, from their cross-products."""

from contextlib import suppress

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fiscalflow.models.arrays import Array
from fiscalflow.models.var_design import VarDesign

_FEW_REGRESSORS = 32  # beyond this, LAPACK on one draw at a time is faster than working along the draws
_CACHED_CELLS = 60_000  # numbers at a time: few enough to stay in the processor's cache


def refit(design: VarDesign, paths: Array, instruments: Array) -> tuple[Array, Array]:
    """Each draw's B, and U'[U, m]: the residuals' products with themselves and with the instruments.

    Args:
        paths: (period, series, draw). The series are the variables, then any error-correction term.
        instruments: m, (draw, instrument, observation).
    """
    plain = design.seasons is None and design.carried is None and len(design.runs) == 1
    if plain and len(design.fit.coefficients) <= _FEW_REGRESSORS:
        with suppress(ZeroDivisionError):  # the regressors are collinear to rounding, so rows must be swapped
            return _refit_plain(design, paths, instruments)
    return _refit_stacked(design, np.ascontiguousarray(paths.T), instruments)


def _refit_plain(design: VarDesign, paths: Array, instruments: Array) -> tuple[Array, Array]:
    """A VAR on consecutive observations, whose lags' products follow from its autocovariances."""
    lags, (width, variables) = design.lags, design.fit.coefficients.shape
    sample = paths[design.rows[0] - lags : design.rows[-1] + 1]
    coefficients, products = _eliminate(
        _lag_products(sample, design.exogenous[design.rows].T, instruments), width
    )
    terms = width - lags * variables
    newest_first = np.arange(terms, width).reshape(lags, variables)[::-1]
    order = np.append(newest_first, np.arange(terms))
    return coefficients[order].transpose(2, 0, 1), products.transpose(2, 0, 1)


def _lag_products(paths: Array, terms: Array, instruments: Array) -> Array:
    """The products of [z, y(t-p), ..., y(t)] with those and m, as the upper triangle of (row, column, draw).

    Args:
        paths: y in consecutive observations and the p periods before them, (period, variable, draw).
        terms: z, (term, observation).
    """
    (periods, variables, count), (first, observations) = paths.shape, terms.shape
    lags = periods - observations
    size = (lags + 1) * variables
    products = np.zeros((first + size, first + size + instruments.shape[1], count))
    of_terms, of_lags = products[:first], products[first:, first:]

    # The terms are the same in every draw, so they are shifted and not the paths.
    shifted = np.zeros((first, lags + 1, periods))
    for shift in range(lags + 1):
        shifted[:, shift, shift : shift + observations] = terms
    with_lags = shifted.reshape(-1, periods) @ paths.reshape(periods, -1)
    of_terms[:, :first] = (terms @ terms.T)[..., None]
    of_terms[:, first : first + size] = with_lags.reshape(first, size, count)
    of_terms[:, first + size :] = (instruments @ terms.T).T

    batch = max(1, _CACHED_CELLS // (periods * variables))
    by_draw = np.empty((batch, variables, periods))
    windows = sliding_window_view(by_draw, observations, axis=2).swapaxes(1, 2)
    for start in range(0, count, batch):
        done, some = slice(start, start + batch), min(batch, count - start)
        by_draw[:some] = paths[..., done].T
        lagged = windows[:some]  # (draw, lag, variable, observation), oldest first
        with_oldest = np.vecdot(lagged[:, 0, :, None, None], lagged[:, None])
        with_instruments = np.vecdot(lagged[..., None, :], instruments[done, None, None])
        of_lags[:variables, :size, done] = with_oldest.reshape(some, variables, size).transpose(1, 2, 0)
        of_lags[:, size:, done] = with_instruments.reshape(some, size, -1).transpose(1, 2, 0)

    # With both factors a period later, a sum is the same but for one product gained and one lost.
    gained, lost = paths[observations:].reshape(-1, count), paths[:lags].reshape(-1, count)
    for row, later in enumerate(range(variables, size)):
        ends = gained[row] * gained[row:] - lost[row] * lost[row:]
        of_lags[later, later:size] = of_lags[row, row : size - variables] + ends
    return products


def _eliminate(products: Array, width: int) -> tuple[Array, Array]:
    """As `_regress`, by Gaussian elimination in place, on the upper triangle of (row, column, draw).

    The products are positive definite, so no rows need to be swapped.
    """
    pivots = np.diagonal(products).T  # a view, which follows the elimination
    for row in range(len(products)):
        above = products[: min(row, width), row:]
        products[row, row:] -= np.einsum("kd,kjd->jd", above[:, 0] / pivots[: len(above)], above)
        if row >= width:
            products[row, width:row] = products[width:row, row]
        elif not pivots[row].all():
            raise ZeroDivisionError
    coefficients = products[:width, width : len(products)]
    for row in reversed(range(width)):
        coefficients[row] -= np.einsum("kd,kjd->jd", products[row, row + 1 : width], coefficients[row + 1 :])
        coefficients[row] /= pivots[row]
    return coefficients, products[width:, width:]


def _refit_stacked(design: VarDesign, paths: Array, instruments: Array) -> tuple[Array, Array]:
    """Any design, from the columns [slopes, z, targets, m] themselves. `paths` are (draw, series, period)."""
    variables, rows = design.data.shape[1], design.rows
    slopes, width = design.slopes.shape[1], design.fit.regressors.shape[1]
    unbroken = len(design.runs) == 1
    back = [slice(rows[0] - n, rows[-1] + 1 - n) if unbroken else rows - n for n in range(design.lags + 1)]
    batch = max(1, _CACHED_CELLS // (len(rows) * (width + variables)))
    coefficients = np.empty((len(paths), width, variables))
    products = np.empty((len(paths), variables, variables + instruments.shape[1]))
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
        columns[:, width + variables :] = instruments[done]
        fitted, squares = _regress(columns @ columns.swapaxes(1, 2), width)
        if design.seasons is not None:
            # A season's slopes touch its own observations alone, so each is partialled out separately.
            seasons = (columns[:, :, member] for member in design.season_members)
            rest = np.sum([_regress(own @ own.swapaxes(1, 2), slopes)[1] for own in seasons], axis=0)
            squares = _regress(rest, width - slopes)[1]
        coefficients[done], products[done] = fitted[..., :variables], squares[:, :variables]
    return coefficients, products


def _regress(products: Array, width: int) -> tuple[Array, Array]:
    """Coefficients and residual cross-products of the later columns on the first `width`."""
    cross = products[:, :width, width:]
    coefficients = np.asarray(np.linalg.solve(products[:, :width, :width], cross), dtype=float)
    return coefficients, products[:, width:, width:] - cross.swapaxes(1, 2) @ coefficients
