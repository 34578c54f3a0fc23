import numpy as np
import pytest
from debt_economy import A0, PATTERN, simulate
from scipy import stats

from fiscalflow.models.a0_density import A0Density, find_peak
from fiscalflow.models.a0_gibbs import gibbs_chain
from fiscalflow.models.a0_posterior import Sampling, draw_system
from fiscalflow.models.bands import quantile_band
from fiscalflow.models.equation_patterns import FREE, free_elements, policy_pattern, recursive_pattern
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var import fit_var, trend_terms

rng = np.random.default_rng
CYCLE = np.array([[FREE, FREE, 0], [0, FREE, FREE], [FREE, 0, FREE]])


@pytest.fixture(scope="module")
def fit():
    economy = simulate(150, rng(0))
    return fit_var(economy.data, 2, np.column_stack([trend_terms(150, 1), economy.dummies]))


def density_of(fit, pattern=PATTERN):
    return A0Density.of(fit.residuals.T @ fit.residuals, len(fit.residuals), pattern)


def test_the_policy_pattern_is_exactly_identified_and_ties_the_elasticities():
    assert sorted(free_elements(PATTERN).sum(axis=1)) == list(range(1, 9))
    np.testing.assert_array_equal(PATTERN[2], [0, FREE, FREE, -1.85, -1.25, 0, 0, 0])
    assert np.isnan(PATTERN[0]).all() and not PATTERN[1:, 0].any()
    revenue_first = policy_pattern(4, {1: {2: 2.0}, 0: {}})
    np.testing.assert_array_equal(revenue_first[:2], [[FREE, FREE, 0, 0], [0, FREE, -2, 0]])


@pytest.mark.parametrize("elasticities, fast", [({0: {1: 1.0}}, [1]), ({0: {}}, [0]), ({5: {}}, [])])
def test_contradictory_roles_are_refused(elasticities, fast):
    with pytest.raises(ModelError, match="policy"):
        policy_pattern(3, elasticities, fast)


def test_the_density_is_the_papers(fit):
    density, cross_product = density_of(fit), fit.residuals.T @ fit.residuals
    beta = 5 * rng(1).standard_normal((4, 36))
    plain = [
        148 * np.log(abs(np.linalg.det(a))) - np.trace(a @ cross_product @ a.T) / 2 for a in density.a0(beta)
    ]
    np.testing.assert_allclose(np.diff(density.log_density(beta)), np.diff(plain))


def test_the_derivatives_match_differences(fit):
    density = density_of(fit)
    beta, steps = find_peak(density, rng(1)) + rng(1).standard_normal(36), 1e-5 * np.eye(36)
    slope = (density.log_density(beta + steps) - density.log_density(beta - steps)) / 2e-5
    bend = [(density.gradient(beta - step) - density.gradient(beta + step)) / 2e-5 for step in steps]
    np.testing.assert_allclose(density.gradient(beta), slope, atol=1e-6)
    np.testing.assert_allclose(density.curvature(beta), bend, atol=1e-6)


@pytest.mark.parametrize("truth, pattern", [(A0, PATTERN), (np.eye(3) + 0.4 * np.eye(3)[[1, 2, 0]], None)])
def test_the_peak_is_the_truth_in_population(truth, pattern):
    density = A0Density.of(100 * np.linalg.inv(truth.T @ truth), 100, CYCLE if pattern is None else pattern)
    peak = density.a0(find_peak(density, rng(1)))
    np.testing.assert_allclose(peak.T @ peak, truth.T @ truth, atol=1e-6)
    if pattern is not None:  # the cycle of three has two solutions
        np.testing.assert_allclose(peak, truth, atol=1e-7)


def test_the_peak_of_an_overidentified_system_has_its_closed_form(fit):
    density = density_of(fit, np.zeros((8, 8)))
    peak = density.a0(find_peak(density, rng(1)))
    np.testing.assert_allclose(peak, np.diag(1 / fit.residuals.std(axis=0)), rtol=1e-8)


@pytest.mark.parametrize(
    "pattern, message",
    [
        (np.full((3, 3), FREE), "Restrict 3 more"),
        ([[FREE, FREE, 0], [FREE, FREE, 0], [0, 0, FREE]], "not identified"),
        ([[FREE, 1, 0], [1, FREE, 0], [0, 0, FREE]], "linearly dependent"),
        (np.zeros((2, 2)), "3 by 3"),
    ],
)
def test_unusable_restrictions_are_explained(pattern, message):
    fit = fit_var(rng(1).standard_normal((80, 3)), 1)
    with pytest.raises(ModelError, match=message):
        draw_system(fit, np.array(pattern, dtype=float), Sampling(100), rng(1))


def plain_gibbs(density, draws, burn_in, thinning, generator):
    beta, kept = generator.standard_normal(len(density.rows)), []
    for _ in range(burn_in + draws * thinning):
        for row in range(density.rows.max() + 1):
            own = density.rows == row
            w = density.whitened[own] @ np.linalg.inv(density.q(beta))[:, row]
            w /= np.linalg.norm(w)
            normal = generator.standard_normal(len(w))
            beta[own] = normal - w * (w @ normal) + w * np.sqrt(generator.chisquare(density.exponent + 1))
        kept.append(beta.copy())
    return np.array(kept[burn_in + thinning - 1 :: thinning])


def test_the_kernel_matches_its_plain_reference(fit):
    density = density_of(fit)
    np.testing.assert_allclose(
        gibbs_chain(density, 100, 7, 3, rng(1)), plain_gibbs(density, 100, 7, 3, rng(1)), atol=1e-9
    )


@pytest.mark.parametrize("sampler", ["importance", "gibbs"])
@pytest.mark.parametrize("corrected", [False, True])
def test_a_recursive_system_has_its_closed_form_posterior(sampler, corrected):
    fit = fit_var(rng(2).standard_normal((31, 3)) @ rng(3).standard_normal((3, 3)), 1)
    sampling = Sampling(20_000, sampler, thinning=1, small_sample_correction=corrected)
    posterior = draw_system(fit, recursive_pattern(3), sampling, rng(1))
    # Each diagonal element squared, times its conditional sum of squares, is chi-square with T + 1 degrees.
    scales = np.diag(np.linalg.cholesky(fit.residuals.T @ fit.residuals))
    found = quantile_band(np.diagonal(posterior.a0, axis1=1, axis2=2) * scales, 0.68, posterior.weights)
    exact = stats.chi.ppf([0.16, 0.5, 0.84], 27 if corrected else 31)
    np.testing.assert_allclose(np.array([found.lower, found.estimate, found.upper]).T, [exact] * 3, atol=0.03)


def test_the_coefficients_have_their_conditional_covariance():
    fit = fit_var(rng(2).standard_normal((60, 2)) @ [[1, 0.8], [0, 0.5]], 1)
    posterior = draw_system(fit, recursive_pattern(2), Sampling(40_000, "gibbs", thinning=1), rng(1))
    sigma = (posterior.impact @ posterior.impact.swapaxes(1, 2)).mean(axis=0)
    expected = np.kron(np.linalg.inv(fit.regressors.T @ fit.regressors), sigma)
    scale = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    np.testing.assert_allclose(
        np.cov(posterior.coefficients.reshape(-1, 6).T) / scale, expected / scale, atol=0.03
    )


@pytest.mark.parametrize("sampler", ["importance", "gibbs"])
def test_every_draw_meets_the_restrictions_and_faces_the_peak(fit, sampler):
    posterior = draw_system(fit, PATTERN, Sampling(203, sampler), rng(1))
    own, fixed = np.diagonal(posterior.a0, axis1=1, axis2=2), ~free_elements(PATTERN)
    assert posterior.sampler == sampler and len(posterior.a0) == 203
    np.testing.assert_allclose((posterior.a0 / own[..., None] - PATTERN)[:, fixed], 0, atol=1e-12)
    assert (own > 0).all()
    assert (np.diagonal(posterior.peak @ posterior.impact, axis1=1, axis2=2) > 0).all()


def test_gibbs_takes_over_when_the_weights_degenerate(fit):
    assert draw_system(fit, PATTERN, Sampling(), rng(1)).sampler == "importance"
    # A cycle with unit coefficients is barely identified, and its posterior is far from normal.
    weak = fit_var(rng(5).standard_normal((40, 3)) @ np.linalg.inv(np.eye(3) + np.eye(3)[[1, 2, 0]]).T, 1)
    posterior = draw_system(weak, CYCLE, Sampling(), rng(1))
    assert posterior.importance.degenerate and posterior.importance.effective_draws < 500
    assert posterior.sampler == "gibbs" and posterior.weights is None
    assert draw_system(weak, CYCLE, Sampling(sampler="importance"), rng(1)).sampler == "importance"


@pytest.mark.parametrize("options", [{"sampler": "other"}, {"draws": 5}, {"thinning": 0}, {"chains": 0}])
def test_bad_sampling_options_are_refused(options):
    with pytest.raises(ModelError):
        Sampling(**options)
