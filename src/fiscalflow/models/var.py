"""The reduced-form VAR: y_t = A_1 y_{t-1} + ... + A_p y_{t-p} + C z_t + u_t, with Var(u) = Sigma.

Coefficients are stacked as in Y = X B + U. B has one column per equation; its rows are lag 1 of every
variable, then lag 2 and so on, then the exogenous terms z. Leading axes of any array are draws.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError


@dataclass(frozen=True)
class VarFit:
    """A least-squares fit, with the rows that it used."""

    targets: Array
    """Y, (observations, variables)."""
    regressors: Array
    """X, (observations, regressors)."""
    coefficients: Array
    """B, (regressors, variables)."""
    residuals: Array
    lags: int
    regressor_root: Array
    """A matrix R with R R' = (X'X)^-1."""

    @property
    def degrees_of_freedom(self) -> int:
        return self.regressors.shape[0] - self.regressors.shape[1]

    @property
    def scale(self) -> Array:
        """U'U: that of Sigma's inverse Wishart posterior."""
        return self.residuals.T @ self.residuals

    @property
    def covariance(self) -> Array:
        """Sigma, corrected for degrees of freedom."""
        return self.scale / self.degrees_of_freedom

    @property
    def lag_matrices(self) -> Array:
        return lag_matrices(self.coefficients, self.lags)


def trend_terms(periods: int, degree: int) -> Array:
    """A constant and powers of time up to `degree`. Time runs from 0 to 1, which keeps X well scaled."""
    return np.vander(np.linspace(0.0, 1.0, periods), degree + 1, increasing=True).astype(float)


def lagged(data: Array, lags: int) -> Array:
    """(..., periods - lags, lags * variables): the lags of every row from row `lags` on."""
    periods = data.shape[-2]
    return np.concatenate([data[..., lags - lag : periods - lag, :] for lag in range(1, lags + 1)], axis=-1)


def fit_var(
    data: Array, lags: int, exogenous: Array | None = None, keep: NDArray[np.bool_] | None = None
) -> VarFit:
    """Fit by least squares. The first `lags` rows only supply lags.

    Args:
        data: y, (periods, variables).
        lags: p.
        exogenous: z, (periods, terms), with any constant among them. The default is a constant alone.
        keep: (periods,). A period that is False is used neither as an observation nor as a lag.
    """
    periods = len(data)
    if periods <= lags:
        raise ModelError(f"{periods} periods are too few for {lags} lags. Widen the sample.")
    terms = np.ones((periods, 1)) if exogenous is None else exogenous
    targets, regressors = data[lags:], np.hstack([lagged(data, lags), terms[lags:]])
    if keep is not None:
        rows = usable_rows(keep, lags)
        targets, regressors = targets[rows], regressors[rows]
    return least_squares(targets, regressors, lags)


def usable_rows(keep: NDArray[np.bool_], lags: int) -> NDArray[np.bool_]:
    """Of the rows from `lags` on, those that are kept and whose lags all are."""
    return np.asarray(np.lib.stride_tricks.sliding_window_view(keep, lags + 1).all(axis=1))


def least_squares(targets: Array, regressors: Array, lags: int = 0) -> VarFit:
    """Regress every column of Y on X, whose first `lags * variables` columns are the lags."""
    observations, width = regressors.shape
    if observations < width + targets.shape[1]:
        raise ModelError(
            f"{observations} observations are too few for {width} coefficients in each of "
            f"{targets.shape[1]} equations; at least {width + targets.shape[1]} are needed. "
            "Widen the sample, or use fewer lags or variables."
        )
    if not (np.isfinite(targets).all() and np.isfinite(regressors).all()):
        raise ModelError("The data have missing or infinite values. Fill them, or change the sample.")
    norms = np.linalg.norm(regressors, axis=0)
    left, singular, right = np.linalg.svd(regressors / np.where(norms > 0, norms, 1.0), full_matrices=False)
    if singular[-1] <= 1e-11 * singular[0]:
        raise ModelError(
            "The regressors are collinear: a variable is constant or a combination of others, or a dummy "
            "lies outside the sample. Drop one of them."
        )
    root = right.T / singular / norms[:, None]
    projected = left.T @ targets
    return VarFit(targets, regressors, root @ projected, targets - left @ projected, lags, root)


def triangular(root: Array) -> Array:
    """The lower-triangular L with L L' = R R'.

    It draws the same slopes from the same random numbers, whatever the level of the logs.
    """
    lower = np.linalg.qr(root.T).R.T
    return np.asarray(lower * np.sign(lower.diagonal()))


def lag_matrices(coefficients: Array, lags: int) -> Array:
    """A_1 ... A_p as (..., lags, equation, variable), from stacked coefficients B."""
    variables = coefficients.shape[-1]
    blocks = coefficients[..., : lags * variables, :]
    return blocks.reshape(*coefficients.shape[:-2], lags, variables, variables).swapaxes(-1, -2)


def largest_root(matrices: Array) -> Array:
    """The largest modulus among the companion matrix's eigenvalues; below 1 if the VAR is stable."""
    *draws, lags, variables, _ = matrices.shape
    size = lags * variables
    companion = np.broadcast_to(np.eye(size, k=-variables), (*draws, size, size)).copy()
    companion[..., :variables, :] = matrices.swapaxes(-3, -2).reshape(*draws, variables, size)
    return np.abs(np.linalg.eigvals(companion)).max(axis=-1)


def draw_posterior(fit: VarFit, draws: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Draw (B, Sigma) under the flat prior |Sigma|^-(n+1)/2, or a conjugate one that the fit carries.

    Sigma is inverse Wishart with scale U'U and T - k degrees of freedom; B given Sigma is normal.
    """
    variables = fit.coefficients.shape[1]
    bartlett = np.tril(rng.standard_normal((draws, variables, variables)), -1)
    diagonal = np.arange(variables)
    bartlett[:, diagonal, diagonal] = np.sqrt(
        rng.chisquare(fit.degrees_of_freedom - diagonal, (draws, variables))
    )
    roots = cholesky(fit.scale) @ np.linalg.inv(bartlett).swapaxes(-1, -2)
    return draw_coefficients(fit, roots, rng), roots @ roots.swapaxes(-1, -2)


def draw_coefficients(fit: VarFit, roots: Array, rng: np.random.Generator) -> Array:
    """B given each Sigma = P P', where `roots` are the P: normal around the fit's."""
    noise = rng.standard_normal((len(roots), *fit.coefficients.shape))
    return fit.coefficients + fit.regressor_root @ noise @ roots.swapaxes(-1, -2)


def cholesky(covariance: Array) -> Array:
    """The lower-triangular root of a residual covariance."""
    try:
        return np.asarray(np.linalg.cholesky(covariance), dtype=float)
    except np.linalg.LinAlgError:
        raise ModelError(
            "The residuals are collinear: one variable is an exact combination of the others. Drop it."
        ) from None
