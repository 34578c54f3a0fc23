"""The conjugate Minnesota prior, with its tightness chosen as by Giannone, Lenza and Primiceri (2015).

Sigma is inverse Wishart with scale diag(psi) and n + 2 degrees of freedom. Given Sigma, B is normal around
a random walk, with variance Sigma (x) Omega: lambda^2 / (l^2 psi_j) for lag l of variable j. The prior is
written as dummy rows under the data, so its posterior is drawn like that of a flat prior on more rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import minimize
from scipy.special import gammaln

from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var import VarFit, least_squares, triangular
from fiscalflow.models.var_design import VarDesign

_HYPERPRIORS = {"tightness": (0.2, 0.4), "sum_of_coefficients": (1.0, 1.0), "single_unit_root": (1.0, 1.0)}
"""The mode and standard deviation of each Gamma hyperprior."""
_BOUNDS = (1e-4, 50.0)
_STARTS = (0.01, 0.2, 4.0)


@dataclass(frozen=True)
class MinnesotaPrior:
    """Of lambda, mu and delta, a number is held, True is chosen from the data, and False is left out."""

    tightness: float | bool = True
    """lambda."""
    sum_of_coefficients: float | bool = False
    """mu: how far each variable may be from having its own unit root."""
    single_unit_root: float | bool = False
    """delta: how far the VAR may be from staying at its first values."""
    stationary: Sequence[int] = ()
    """The variables whose prior mean is white noise, not a random walk."""
    scales: Sequence[float] | None = None
    """psi. By default the residual variances of AR(1) fits with the VAR's exogenous terms."""
    initial: Sequence[float] | None = None
    """The levels in the rows of mu and delta. By default the mean of the first observation's lags."""
    constant_variance: float = 1e7
    """Omega for the constant, and for any other exogenous term once it is scaled to a largest size of one."""

    def fit(self, design: VarDesign) -> "MinnesotaFit":
        return minnesota_posterior(design, self)


@dataclass(frozen=True)
class MinnesotaFit(VarFit):
    """The posterior. Its coefficients are the mean, and its rows the observations, without the dummy rows."""

    augmented: VarFit
    """Least squares with the dummy rows too."""
    hyperparameters: dict[str, float]
    scales: Array
    log_marginal_likelihood: float
    log_posterior: float
    """With the log density of the hyperparameters that were chosen."""

    @property
    def degrees_of_freedom(self) -> int:
        return self.augmented.degrees_of_freedom

    @property
    def scale(self) -> Array:
        return self.augmented.scale


def minnesota_posterior(design: VarDesign, prior: MinnesotaPrior) -> MinnesotaFit:
    """The posterior at the hyperparameters' mode. There may be more coefficients than observations."""
    observed = np.hstack([design.slopes, design.exogenous[design.rows], design.data[design.rows]])
    if not np.isfinite(observed).all():
        raise ModelError("The data have missing or infinite values. Fill them, or change the sample.")
    variables = design.data.shape[1]
    scales = _residual_variances(design) if prior.scales is None else np.asarray(prior.scales, dtype=float)
    given = {
        name: value for name, value in vars(prior).items() if name in _HYPERPRIORS and value is not False
    }
    if "tightness" not in given or not all(value > 0 for value in (*given.values(), *scales)):
        raise ModelError("The Minnesota prior's tightness and scales must be positive numbers.")
    fixed, blocks = _dummy_rows(design, prior, scales, observed)
    evidence = _Evidence(observed, fixed, [blocks[name] for name in given], variables)
    chosen = np.array([value is True for value in given.values()])
    hyperprior = _Gamma(*np.array([_HYPERPRIORS[name] for name in given])[chosen].T)
    values = np.array(list(given.values()), dtype=float)
    if chosen.any():
        values[chosen] = _mode(evidence, hyperprior, values, chosen)
    likelihood = evidence(values)[0]
    rows = np.vstack([observed, evidence.dummies(values)])
    both, count = least_squares(rows[:, -variables:], rows[:, :-variables], design.lags), len(observed)
    return MinnesotaFit(
        both.targets[:count],
        both.regressors[:count],
        both.coefficients,
        both.residuals[:count],
        design.lags,
        triangular(both.regressor_root),
        both,
        dict(zip(given, values.tolist(), strict=True)),
        scales,
        likelihood,
        likelihood + hyperprior.log_density(values[chosen]),
    )


def _residual_variances(design: VarDesign) -> Array:
    """As in the authors' programs, the first observation supplies only a lag."""
    rows = design.rows[1:]
    terms, both = design.exogenous[rows], np.hstack([design.data[rows], design.data[rows - 1]])
    terms = terms / np.where(terms.any(axis=0), np.abs(terms).max(axis=0), 1.0)
    coefficients, _, rank, _ = np.linalg.lstsq(terms, both)
    now, before = np.hsplit(both - terms @ coefficients, 2)
    with np.errstate(invalid="ignore"):
        squares = ((now - before * (now * before).sum(axis=0) / (before**2).sum(axis=0)) ** 2).sum(axis=0)
    if len(rows) <= rank + 1 or not (squares > 1e-24 * (design.data[rows] ** 2).sum(axis=0)).all():
        raise ModelError(
            "A variable is fitted exactly by its own lag and the exogenous terms, so the Minnesota prior "
            "has no scale for it. Drop it, or widen the sample."
        )
    return squares / (len(rows) - rank - 1)


def _dummy_rows(
    design: VarDesign, prior: MinnesotaPrior, scales: Array, observed: Array
) -> tuple[Array, dict[str, Array]]:
    """Rows of [X, Y]: those that are always the same, and those that each hyperparameter divides."""
    variables, lags, first = len(scales), design.lags, design.rows[0]
    lagged, width = lags * variables, observed.shape[1] - variables
    persistent = ~np.isin(np.arange(variables), prior.stationary)

    sizes = np.abs(observed[:, lagged:width]).max(axis=0)
    fixed = np.eye(width + variables + 2, width + variables)[lagged:]  # two rows of zeros make n + 2 degrees
    fixed[:, lagged:] *= np.r_[sizes / np.sqrt(prior.constant_variance), np.sqrt(scales)]

    walk = np.zeros((lagged, width + variables))
    walk[:, :lagged] = np.kron(np.diag(np.arange(1.0, lags + 1)), np.diag(np.sqrt(scales)))
    walk[:variables, width:] = np.diag(np.sqrt(scales) * persistent)

    start = design.data[first - lags : first].mean(axis=0) if prior.initial is None else prior.initial
    levels = np.asarray(start, dtype=float)
    sums = np.hstack([np.tile(np.diag(levels), lags), np.zeros((variables, width - lagged)), np.diag(levels)])
    # The error-correction term, if there is one, then the exogenous terms.
    others = np.r_[design.slopes[0, lagged:], design.exogenous[first - lags : first].mean(axis=0)]
    single = np.r_[np.tile(levels, lags), others, levels][None]
    if prior.sum_of_coefficients and not persistent.any():
        raise ModelError(
            "The sum-of-coefficients prior pulls toward unit roots, but every variable is stationary or "
            "differenced. Turn 'sum_of_coefficients' off."
        )
    return fixed, {"tightness": walk, "sum_of_coefficients": sums[persistent], "single_unit_root": single}


class _Evidence:
    """The log marginal likelihood: the integral over data and dummy rows, less that over the dummies alone.

    Series in levels are nearly collinear, so determinants come from QR factors and X'X is never formed.
    """

    def __init__(self, observed: Array, fixed: Array, blocks: list[Array], variables: int) -> None:
        self.fixed, self.scaled = fixed, np.vstack(blocks)
        self.owner = np.repeat(np.arange(len(blocks)), [len(block) for block in blocks])
        width = observed.shape[1] - variables
        degrees = len(fixed) + len(self.scaled) - width
        # For the prior, then the posterior: the root of the rows that stay, and the powers of its diagonal.
        self.roots = [_root(fixed), _root(np.vstack([fixed, observed]))]
        counts = np.array([degrees, degrees + len(observed)])
        self.powers = [np.r_[np.full(width, variables), np.full(variables, count)] for count in counts]
        before, after = gammaln((counts[:, None] - np.arange(variables)) / 2).sum(axis=1)
        self.constant = after - before - variables * len(observed) / 2 * np.log(np.pi)

    def dummies(self, values: Array) -> Array:
        return np.vstack([self.scaled / values[self.owner, None], self.fixed])

    def __call__(self, values: Array) -> tuple[float, Array]:
        """Its value, and its gradient in the logs of the hyperparameters.

        A row's leverage is the derivative of the log determinants in the log of its weight.
        """
        rows, value, slopes = self.scaled / values[self.owner, None], self.constant, np.zeros(len(self.owner))
        for sign, start, powers in zip((-1, 1), self.roots, self.powers, strict=True):
            root = lapack.dtpqrt(0, min(8, len(start)), start, rows)[0]  # QR of a triangle with rows below it
            value -= sign * powers @ np.log(np.abs(root.diagonal()))
            slopes += sign * powers @ lapack.dtrtrs(root, rows.T, trans=1)[0] ** 2
        return float(value), np.bincount(self.owner, slopes).astype(float)


def _root(rows: Array) -> Array:
    """The square R of a QR factorisation."""
    root = np.linalg.qr(rows, mode="r")
    return np.vstack([root, np.zeros((rows.shape[1] - len(root), rows.shape[1]))])


class _Gamma:
    def __init__(self, mode: Array, sd: Array) -> None:
        self.scale = (np.sqrt(mode**2 + 4 * sd**2) - mode) / 2
        self.shape = mode / self.scale + 1

    def log_density(self, values: Array) -> float:
        ratio = values / self.scale
        return float(
            ((self.shape - 1) * np.log(ratio) - ratio - np.log(self.scale) - gammaln(self.shape)).sum()
        )

    def slope(self, values: Array) -> Array:
        """Of the log density, in the logs of the values."""
        return self.shape - 1 - values / self.scale


def _mode(evidence: _Evidence, hyperprior: _Gamma, values: Array, chosen: np.ndarray) -> Array:
    def loss(logs: Array) -> tuple[float, Array]:
        trial = values.copy()
        trial[chosen] = np.exp(logs)
        value, slope = evidence(trial)
        return -value - hyperprior.log_density(trial[chosen]), -slope[chosen] - hyperprior.slope(
            trial[chosen]
        )

    starts = [np.full(chosen.sum(), np.log(start)) for start in _STARTS]
    if chosen.sum() == 1:
        starts = [min(starts, key=lambda logs: loss(logs)[0])]
    bounds, options = [np.log(_BOUNDS)] * chosen.sum(), {"ftol": 1e-13, "gtol": 1e-5}
    peaks = [minimize(loss, at, jac=True, method="L-BFGS-B", bounds=bounds, options=options) for at in starts]
    return np.exp(min(peaks, key=lambda peak: peak.fun).x)
