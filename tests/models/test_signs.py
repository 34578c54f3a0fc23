import itertools

import numpy as np
import pytest

from fiscalflow.models.bands import quantiles
from fiscalflow.models.errors import ModelError
from fiscalflow.models.responses import impulse_responses
from fiscalflow.models.signs.restrictions import Restriction
from fiscalflow.models.signs.sampler import NoRotationError, acceptance_share, sample_signs
from fiscalflow.models.var import draw_posterior, fit_var, lag_matrices

IMPACT = np.array([[1.0, 0.0, 0.4, 0.1], [0.5, 1.0, -0.3, 0.2], [0.6, -0.7, 1.0, 0.0], [0.2, 0.3, 0.1, 2.0]])
MIXED = [
    Restriction("a", 0, 1, (0, 1)),
    Restriction("a", (0, 1, 1, 0), 1),
    Restriction("b", 0, 0),
    Restriction("b", 1, 1),
    Restriction("b", 2, -1),
    Restriction("c", (1, -1, 0, 0), 0, (2,)),
    Restriction("c", 3, 1),
]


def rng(seed=0):
    return np.random.default_rng(seed)


def simulated_fit(impact=IMPACT, periods=60, lags=1):
    size = len(impact)
    dynamics = 0.5 * np.eye(size) + 0.15 * np.eye(size, k=1)
    data = rng(1).standard_normal((periods, size)) @ impact.T
    for period in range(1, periods):
        data[period] += dynamics @ data[period - 1]
    return fit_var(data, lags)


def restricted(responses, restriction):
    weights = np.eye(responses.shape[-1])[restriction.on] if np.ndim(restriction.on) == 0 else restriction.on
    return responses[:, list(restriction.horizons)] @ np.asarray(weights, dtype=float)


def reference(fit, restrictions, tries, steps):
    """Plain accept-reject: a posterior draw and a QR rotation each time."""
    generator = rng(5)
    coefficients, covariances = draw_posterior(fit, tries, generator)
    q, r = np.linalg.qr(generator.standard_normal(covariances.shape))
    q = q * np.sign(np.diagonal(r, axis1=1, axis2=2))[:, None, :]
    shocks = list(dict.fromkeys(restriction.shock for restriction in restrictions))
    impact = np.linalg.cholesky(covariances) @ q[..., : len(shocks)]
    responses = impulse_responses(lag_matrices(coefficients, fit.lags), impact, steps)
    keep = np.ones(tries, dtype=bool)
    for column, shock in enumerate(shocks):
        own = np.hstack(
            [r.sign * restricted(responses[..., column], r) for r in restrictions if r.shock == shock]
        )
        responses[..., column] *= np.sign(own[:, 0])[:, None, None]
        keep &= (own > 0).all(axis=1) | (own < 0).all(axis=1)
    return responses[keep]


@pytest.mark.parametrize("posterior", [True, False])
@pytest.mark.parametrize("rotations", ["uniform", "pair"])
def test_every_accepted_draw_meets_its_restrictions_with_orthogonal_shocks(posterior, rotations):
    options = {"posterior": posterior, "rotations": rotations, "tolerance": 0.3}
    result = sample_signs(simulated_fit(lags=2), MIXED, rng(), draws=200, steps=4, **options)
    assert result.responses.shape == (200, 4, 4, 3)
    complete = impulse_responses(lag_matrices(result.coefficients, 2), result.roots, 4)
    for restriction in MIXED:
        values = restricted(result.responses[..., result.shocks.index(restriction.shock)], restriction)
        if restriction.sign:
            assert (restriction.sign * values > 0).all()
        else:
            largest = np.sqrt(sum(restricted(complete[..., k], restriction) ** 2 for k in range(4)))
            assert (abs(values) <= (0.3 if rotations == "pair" else 1e-12) * largest).all()
    columns = np.linalg.solve(result.roots, result.responses[:, 0])
    assert np.allclose(columns.swapaxes(1, 2) @ columns, np.eye(3))


@pytest.mark.parametrize("horizons", [(0,), (0, 2)])
def test_draws_and_acceptance_match_the_plain_reference(horizons):
    restrictions = [
        Restriction("a", 0, 1, horizons),
        Restriction("a", 1, -1),
        Restriction("b", 1, 1),
        Restriction("b", 2, 1, horizons),
    ]
    fit = simulated_fit(periods=25)
    expected = reference(fit, restrictions, 80_000, 3)
    result = sample_signs(fit, restrictions, rng(), draws=15_000, steps=3)
    assert result.acceptance == pytest.approx(len(expected) / 80_000, rel=0.05)
    gaps = quantiles(result.responses, [0.16, 0.5, 0.84]) - quantiles(expected, [0.16, 0.5, 0.84])
    assert abs(gaps / expected.std(axis=0)).max() < 0.1


@pytest.mark.parametrize("rotations", ["uniform", "pair"])
def test_the_bivariate_share_has_its_closed_form(rotations):
    fit = simulated_fit(IMPACT[:2, :2])
    rho = fit.covariance[0, 1] / np.sqrt(np.diag(fit.covariance).prod())
    opposite = [Restriction("s", 0, 1), Restriction("s", 1, -1)]
    share = acceptance_share(fit, opposite, rng(), tries=200_000, posterior=False, rotations=rotations)
    assert share == pytest.approx(np.arccos(rho) / np.pi, abs=0.004)


def test_pair_rotations_mix_at_most_two_eigenvectors():
    fit = simulated_fit()
    result = sample_signs(fit, [Restriction("a", 0, 1)], rng(), posterior=False, rotations="pair")
    used = (abs(result.responses[:, 0, :, 0] @ np.linalg.eigh(fit.covariance)[1]) > 1e-9).sum(axis=1)
    assert set(used) == {1, 2}
    assert (used == 2).mean() == pytest.approx(2 / 4, abs=0.05)


def test_pair_rotations_do_not_depend_on_the_eigenvectors_arbitrary_signs(monkeypatch):
    def draw():
        return sample_signs(simulated_fit(), [Restriction("a", 0, 1)], rng(), rotations="pair").responses

    expected, eigh = draw(), np.linalg.eigh
    monkeypatch.setattr(np.linalg, "eigh", lambda m: (eigh(m)[0], eigh(m)[1] * [1, -1, 1, -1]))
    np.testing.assert_array_equal(draw(), expected)


def test_a_point_identified_truth_is_recovered():
    truth = np.array([[1.0, 0.0, 0.0], [0.5, 2.0, 0.0], [-0.4, 0.3, 0.7]])
    recursive = [Restriction(str(j), i, int(i == j)) for j in range(3) for i in range(j + 1)]
    fit = simulated_fit(truth, periods=5000)
    assert np.allclose(sample_signs(fit, recursive, rng()).band().estimate[0], truth, atol=0.06)
    fixed = sample_signs(fit, recursive, rng(), draws=5, posterior=False)
    assert np.allclose(fixed.responses[:, 0], np.linalg.cholesky(fit.covariance))
    assert np.allclose(fixed.variance_shares().sum(axis=-1), 1)


@pytest.mark.parametrize("rotations", ["uniform", "pair"])
def test_the_order_of_listing_changes_no_number(rotations):
    fit = simulated_fit()
    first = sample_signs(fit, MIXED, rng(), draws=50, rotations=rotations)
    for order in itertools.permutations("abc"):
        listed = [r for shock in order for r in reversed(MIXED) if r.shock == shock]
        other = sample_signs(fit, listed, rng(), draws=50, rotations=rotations)
        assert other.shocks == order
        assert np.array_equal(other.responses[..., [order.index(s) for s in "abc"]], first.responses)
        assert np.array_equal(other.weights, first.weights)


def test_an_impossible_scheme_stops_at_its_budget_and_names_the_restriction():
    restrictions = [
        Restriction("fine", 3, 1),
        Restriction("bad", 0, 1),
        Restriction("bad", 1, 1),
        Restriction("bad", (1, 1, 0, 0), -1, label="the total"),
    ]
    with pytest.raises(NoRotationError, match=r"None of 5,000 .* shock 'bad': the total falls on impact"):
        sample_signs(simulated_fit(), restrictions, rng(), budget=5000)
    assert acceptance_share(simulated_fit(), restrictions, rng(), tries=1000) == 0


def test_a_short_budget_returns_what_was_accepted():
    result = sample_signs(simulated_fit(), MIXED, rng(), budget=500)
    assert result.tried == 500
    assert 1 < result.effective_draws < len(result.weights) < 500


def test_a_sign_on_a_response_held_at_zero_never_passes_by_rounding():
    with pytest.raises(NoRotationError):
        sample_signs(simulated_fit(), [Restriction("a", 1, 0), Restriction("a", 1, 1)], rng(), budget=500)


@pytest.mark.parametrize(
    ("restrictions", "message"),
    [
        ([], "0 shocks"),
        ([Restriction(str(k), 0, 1) for k in range(5)], "5 shocks"),
        ([Restriction("a", 4, 1)], "Use 0 to 3"),
        ([Restriction("a", (1, 2), 1)], "4 finite weights"),
        ([Restriction("a", 0, 2)], "Use 1, -1 or 0"),
        ([Restriction("a", 0, 1, (-1,))], "whole numbers"),
        ([Restriction("a", 0, 0)], "only zeros"),
        ([Restriction("a", 0, 0, range(4)), Restriction("a", 1, 1)], "room for 3"),
        ([Restriction("a", 0, 0), Restriction("a", (2, 0, 0, 0), 0), Restriction("a", 1, 1)], "follows from"),
    ],
)
def test_bad_restrictions_are_explained(restrictions, message):
    with pytest.raises(ModelError, match=message):
        sample_signs(simulated_fit(), restrictions, rng(), draws=20)
