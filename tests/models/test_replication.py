from dataclasses import replace

import numpy as np
import pytest
from fiscal_economy import simulate
from statsmodels.tsa.api import VAR

from fiscalflow.models import refitting, replication
from fiscalflow.models.bands import replication_band
from fiscalflow.models.errors import ModelError
from fiscalflow.models.replication import replicate
from fiscalflow.models.svar import Svar
from fiscalflow.models.var import cholesky, fit_var, trend_terms
from fiscalflow.models.var_design import Equilibrium, VarDesign

LOGS = np.log(simulate(np.random.default_rng(1))[0])
TIME = np.arange(len(LOGS))
TERMS = np.c_[trend_terms(len(LOGS), 2), TIME == 30]
CHANGES = np.diff(LOGS, axis=0, prepend=LOGS[:1]) - [0.002, 0.005, 0.004]
WEIGHTS = np.array([-1.0, 1.0, 0.0])
GAP = (TIME < 70) | (TIME >= 90)
DESIGNS = {
    "plain": VarDesign(LOGS, 4, TERMS),
    "ends left out": VarDesign(
        np.where((TIME < 5)[:, None], np.nan, LOGS), 3, TERMS, (TIME >= 5) & (TIME < 101)
    ),
    "gap": VarDesign(LOGS, 2, TERMS, GAP),
    "many regressors": VarDesign(LOGS, 10, TERMS),
    "gap and seasons": VarDesign(LOGS, 2, TERMS, GAP, TIME % 4),
    "error correction": VarDesign(
        CHANGES, 2, TERMS[:, :1], GAP & (TIME > 0), TIME % 4, Equilibrium(WEIGHTS, LOGS @ WEIGHTS)
    ),
}


def recursive(design, steps, *arguments, **options):
    draws = replicate(design, *arguments, **options).identify(lambda some: cholesky(some.covariances))
    return Svar(design=design, draws=draws, steps=steps)


def plain_replication(design, rng, method):
    """One replication, a period at a time, refitted by the ordinary routine."""
    fit, source = design.fit, design.residual_fit
    count = len(design.rows)
    if method == "bootstrap":
        shocks = source.residuals[rng.integers(count, size=count)] * np.sqrt(
            count / source.degrees_of_freedom
        )
    else:
        shocks = rng.standard_normal((count, 3)) @ np.linalg.cholesky(source.covariance).T
    data, actual = design.data.copy(), design.carried
    gap = None if actual is None else actual.series.copy()
    for row, shock in zip(design.rows, shocks, strict=True):
        past = [data[row - lag] for lag in range(1, design.lags + 1)] + ([[gap[row - 1]]] if actual else [])
        data[row] = np.concatenate([*past, design.exogenous[row]]) @ fit.coefficients + shock
        if actual:
            surprise = actual.weights @ (data[row] - design.data[row])
            gap[row] = gap[row - 1] + actual.series[row] - actual.series[row - 1] + surprise
    again = replace(design, data=data, carried=actual and Equilibrium(actual.weights, gap))
    return again.fit.coefficients, again.residual_fit.covariance


@pytest.mark.parametrize("method", ["monte_carlo", "bootstrap"])
@pytest.mark.parametrize("name", DESIGNS)
def test_replications_equal_the_plain_reference(name, method):
    fast, rng = replicate(DESIGNS[name], 30, np.random.default_rng(3), method), np.random.default_rng(3)
    coefficients, covariances = zip(
        *(plain_replication(DESIGNS[name], rng, method) for _ in range(30)), strict=True
    )
    np.testing.assert_allclose(fast.coefficients, coefficients, atol=1e-7)
    np.testing.assert_allclose(fast.covariances, covariances, atol=1e-11)


def test_chunks_do_not_change_the_draws(monkeypatch):
    whole = replicate(DESIGNS["plain"], 150, np.random.default_rng(3))
    monkeypatch.setattr(replication, "_SIMULATED_CELLS", 1)
    monkeypatch.setattr(refitting, "_CACHED_CELLS", 1)
    pieces = replicate(DESIGNS["plain"], 150, np.random.default_rng(3))
    np.testing.assert_allclose(pieces.coefficients, whole.coefficients, atol=1e-8)


@pytest.mark.parametrize(("variables", "lags", "instruments"), [(1, 1, 0), (3, 4, 2), (2, 15, 1), (3, 11, 2)])
def test_refitting_equals_least_squares_on_each_path(variables, lags, instruments):
    rng = np.random.default_rng(lags)
    paths, terms = rng.standard_normal((70, variables, 5)).cumsum(axis=0), trend_terms(70, 1)
    beside = rng.standard_normal((5, instruments, 70 - lags))
    coefficients, products = refitting.refit(VarDesign(paths[..., 0], lags, terms), paths, beside)
    for draw in range(5):
        fit = fit_var(paths[..., draw], lags, terms)
        np.testing.assert_allclose(coefficients[draw], fit.coefficients, atol=1e-8)
        expected = fit.residuals.T @ np.hstack([fit.residuals, beside[draw].T])
        np.testing.assert_allclose(products[draw], expected, atol=1e-8)


@pytest.mark.parametrize("name", ["plain", "gap"])
def test_a_path_that_cannot_be_fitted_is_an_error(name):
    design = DESIGNS[name]
    paths = np.stack([LOGS, 0 * LOGS], axis=-1)
    with pytest.raises(np.linalg.LinAlgError):
        refitting.refit(design, paths, np.empty((2, 0, len(design.rows))))


def test_recursive_responses_and_their_spread_match_statsmodels():
    logs = np.log(simulate(np.random.default_rng(1), 1500)[0])  # statsmodels' errors are asymptotic
    theirs = VAR(logs).fit(2, trend="ctt").irf(3)
    design = VarDesign(logs, 2, trend_terms(len(logs), 2))
    band = recursive(design, 4, 2000, np.random.default_rng(1), "monte_carlo").responses()
    np.testing.assert_allclose(band.estimate, theirs.orth_irfs, atol=1e-10)
    np.testing.assert_allclose(band.sd, theirs.stderr(orth=True), rtol=0.07, atol=1e-12)


def test_the_bias_taken_out_of_an_autoregression_is_the_known_one():
    rng, series = np.random.default_rng(5), np.zeros((100, 1))
    for row in range(1, 100):
        series[row] = 0.6 * series[row - 1] + rng.standard_normal()
    design = VarDesign(series, 1, trend_terms(100, 1))
    slope = design.fit.coefficients[0, 0]
    result = replicate(design, 8000, rng, bands="bias_aware")
    assert result.source.coefficients[0, 0, 0] - slope == pytest.approx((2 + 4 * slope) / 100, rel=0.15)
    assert result.coefficients[:, 0, 0].mean() == pytest.approx(slope, abs=0.008)
    band = recursive(design, 2, 8000, rng, bands="bias_corrected").responses()[:, 0, 0]
    assert band.estimate[1] / band.estimate[0] == pytest.approx(slope)
    assert band.bias_corrected[1] / band.estimate[0] - slope == pytest.approx((2 + 4 * slope) / 100, rel=0.15)
    assert (band.lower + band.upper)[1] / 2 == pytest.approx(band.bias_corrected[1], abs=0.01)


def test_taking_out_the_bias_never_makes_the_var_explode():
    walks = np.random.default_rng(4).standard_normal((20, 60, 1)).cumsum(axis=1)
    designs = [VarDesign(walk, 1, np.ones((60, 1))) for walk in walks]
    stable = [design for design in designs if design.fit.coefficients[0, 0] < 1]
    slopes = [
        replicate(design, 200, np.random.default_rng(1), bands="bias_aware").source.coefficients[0, 0, 0]
        for design in stable
    ]
    assert 0.999 < max(slopes) < 1


def test_the_kinds_of_band():
    draws = 3 + np.random.default_rng(1).standard_normal((100_000, 1))
    estimate, truth = np.array([10.0]), np.array([3.0])
    for kind, centre in (("sd", 10), ("bias_aware", 10), ("percentile", 3)):
        band = replication_band(estimate, draws, 0.9, kind, truth)
        np.testing.assert_allclose(
            [band.lower[0], band.upper[0]], [centre - 1.645, centre + 1.645], atol=0.02
        )
    assert replication_band(estimate, draws, 0.5, "bias_aware", truth + 5).upper == pytest.approx(
        15, abs=0.02
    )


def test_too_few_observations_for_the_seasons_names_the_remedy():
    with pytest.raises(ModelError, match="turn quarter dependence off"):
        replicate(VarDesign(LOGS[:50], 4, TERMS[:50], seasons=TIME[:50] % 4), 10, np.random.default_rng(1))
