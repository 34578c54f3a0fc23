import numpy as np
import pytest
from statsmodels.tsa.api import VAR

from fiscalflow.models.errors import ModelError
from fiscalflow.models.responses import impulse_responses, variance_shares
from fiscalflow.models.var import cholesky, draw_posterior, fit_var, largest_root, trend_terms


@pytest.fixture(scope="module")
def data():
    rng = np.random.default_rng(0)
    first = np.array([[0.5, 0.1, 0.0], [0.2, 0.4, -0.1], [0.0, 0.3, 0.6]])
    values = rng.standard_normal((120, 3)) @ np.array([[1, 0.5, 0.2], [0, 1, -0.4], [0, 0, 1]])
    for t in range(2, len(values)):
        values[t] += first @ values[t - 1] + 0.1 * values[t - 2] + 0.01 * t
    return values


def test_fit_responses_and_shares_match_statsmodels(data):
    fit = fit_var(data, 3, trend_terms(len(data), 2))
    reference = VAR(data).fit(3, trend="ctt")
    np.testing.assert_allclose(fit.lag_matrices, reference.coefs, atol=1e-9)
    np.testing.assert_allclose(fit.covariance, reference.sigma_u, atol=1e-9)
    assert largest_root(fit.lag_matrices) == pytest.approx(1 / abs(reference.roots).min())
    responses = impulse_responses(fit.lag_matrices, cholesky(fit.covariance), 11)
    np.testing.assert_allclose(responses, reference.irf(10).orth_irfs, atol=1e-9)
    np.testing.assert_allclose(
        variance_shares(responses), reference.fevd(11).decomp.swapaxes(0, 1), atol=1e-9
    )
    np.testing.assert_allclose(
        variance_shares(responses[..., :1], responses), variance_shares(responses)[..., :1]
    )


def test_forcing_adds_a_delayed_shock():
    responses = impulse_responses(np.array([[[0.5]]]), np.ones((1, 1)), 4, forcing=np.array([[[2.0]]]))
    np.testing.assert_allclose(responses.ravel(), [1, 2.5, 1.25, 0.625])


def test_dropped_periods_are_not_used_as_lags(data):
    keep = np.ones(len(data), dtype=bool)
    keep[40:60] = False
    spoiled = np.where(keep[:, None], data, 1e6)
    fit = fit_var(spoiled, 2, keep=keep)
    assert len(fit.targets) == 120 - 20 - 2 * 2
    np.testing.assert_array_equal(fit.coefficients, fit_var(data, 2, keep=keep).coefficients)


def test_posterior_draws_have_the_closed_form_moments(data):
    fit = fit_var(data[:40], 1)
    coefficients, covariances = draw_posterior(fit, 40_000, np.random.default_rng(1))
    expected = fit.residuals.T @ fit.residuals / (fit.degrees_of_freedom - 3 - 1)
    np.testing.assert_allclose(covariances.mean(axis=0), expected, atol=0.01)
    np.testing.assert_allclose(coefficients.mean(axis=0), fit.coefficients, atol=0.01)
    joint = np.kron(np.linalg.inv(fit.regressors.T @ fit.regressors), expected)
    np.testing.assert_allclose(np.cov(coefficients.reshape(40_000, -1).T), joint, atol=0.03 * joint.max())


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda data: data[:8], "too few"),
        (lambda data: np.c_[data, data[:, 0] - data[:, 1]], "collinear"),
        (lambda data: np.where(data > 2, np.nan, data), "missing"),
    ],
)
def test_unusable_data_are_refused_in_plain_words(data, spoil, words):
    with pytest.raises(ModelError, match=words):
        fit_var(spoil(data), 2)


@pytest.mark.parametrize("shared", ["nothing", "impact", "matrices"])
def test_the_responses_of_many_draws_are_those_of_each_alone(shared):
    rng = np.random.default_rng(0)
    matrices, impact = rng.normal(0, 0.3, (120, 2, 3, 3)), rng.normal(size=(120, 3, 2))
    forcing = rng.normal(size=(120, 2, 3, 2))
    given = matrices[0] if shared == "matrices" else matrices, impact[0] if shared == "impact" else impact
    together = impulse_responses(*given, 6, forcing)
    for draw in (0, 57, 119):
        own = matrices[0 if shared == "matrices" else draw], impact[0 if shared == "impact" else draw]
        np.testing.assert_allclose(together[draw], impulse_responses(*own, 6, forcing[draw]), atol=1e-12)
