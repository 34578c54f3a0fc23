"""Shocks from external instruments, against closed forms, two-stage least squares and a known truth."""

from statistics import NormalDist

import numpy as np
import pytest
import statsmodels.api as sm
from proxy_economy import IMPACT, VARIABLES, proxy_economy, true_responses

from fiscalflow.models.blocks import Blocks, block_length
from fiscalflow.models.errors import ModelError
from fiscalflow.models.minnesota import MinnesotaPrior
from fiscalflow.models.multipliers import Fiscal
from fiscalflow.models.proxy import identification
from fiscalflow.models.proxy.instruments import centred, reliability, strength
from fiscalflow.models.proxy.model import estimate_proxy
from fiscalflow.models.proxy.robust_sets import ratio_sets
from fiscalflow.models.replication import replicate
from fiscalflow.models.two_stage import two_stage
from fiscalflow.models.var import fit_var
from fiscalflow.models.var_design import Terms, VarDesign

SIGMA = IMPACT @ IMPACT.T


def fitted(frame, own=(0,), prior=None, terms=None, **options):
    design = VarDesign.of(frame[VARIABLES].to_numpy(), 1, terms or Terms(), prior=prior)
    proxies = frame.to_numpy()[:, [3 + at for at in own]]
    return estimate_proxy(
        design, proxies, own, np.random.default_rng(1), **{"draws": 200, "steps": 6, **options}
    )


def test_population_moments_give_the_true_shocks_even_if_the_instruments_mix_them():
    one = identification.impact(SIGMA, -3 * IMPACT[:, :1], [0])
    assert np.allclose(one * np.sign(one[0]), IMPACT[:, :1])
    mixed = IMPACT[:, :2] @ [[1.0, 0.4], [-0.7, 2.0]]
    two = identification.impact(SIGMA, mixed, [0, 1])
    assert np.allclose(two * np.sign(np.diag(two)), IMPACT[:, :2])
    assert np.allclose(identification.policy_rule(SIGMA, mixed, [0, 1]), [[1, 0, -2], [0, 1, 0]])


def test_impacts_are_two_stage_least_squares_on_the_covered_periods():
    frame, _ = proxy_economy()
    frame.iloc[:250, 3] = np.nan
    model = fitted(frame)
    u, m = model.residuals[249:], frame.to_numpy()[250:, 3:4]
    expected = two_stage(u[:, 2], u[:, :1], u[:, :0], m, np.ones(150))
    assert len(model.residuals) == 399
    assert model.responses().estimate[0, 2, 0] == pytest.approx(expected.coefficients[0])
    assert model.strength.classical_f == pytest.approx(expected.first_stage_f)
    white = sm.OLS(u[:, 0], sm.add_constant(m)).fit(cov_type="HC1")
    assert model.strength.effective_f == pytest.approx(white.tvalues[1] ** 2)


def test_instruments_that_cannot_tell_two_variables_apart_are_weak():
    frame, shocks = proxy_economy()
    u, m = shocks @ IMPACT.T, centred(frame.to_numpy()[:, 3:], "ab")
    assert not strength(u[:, :2], m).weak.any()
    expected = two_stage(u[:, 2], u[:, :2], u[:, :0], m, np.ones(400)).first_stage_f
    assert strength(u[:, :2], m).classical_f.min() == pytest.approx(expected)
    alike = centred(
        shocks[:, :2].sum(axis=1, keepdims=True) + np.random.default_rng(9).normal(size=(400, 2)), "ab"
    )
    assert strength(u[:, :2], alike).weak.all()
    assert not strength(u[:, 1:2], alike[:, :1]).weak.any()


@pytest.mark.parametrize("count", [1, 2])
def test_reliability_is_the_shocks_share_of_the_instruments_variance(count):
    rng = np.random.default_rng(0)
    shocks = rng.standard_normal((40_000, count))
    proxies = (shocks + rng.standard_normal(shocks.shape) * [2, 0.5][:count]) * (
        rng.random((40_000, 1)) < 0.5
    )
    assert reliability(shocks, proxies) == pytest.approx([0.2, 0.8][:count], abs=0.03)


@pytest.mark.parametrize("prior", [None, MinnesotaPrior(stationary=range(3))], ids=["bootstrap", "posterior"])
@pytest.mark.parametrize("own", [[0], [0, 1]])
def test_a_known_economy_is_recovered(own, prior):
    frame, shocks = proxy_economy(4000, events=0.5)
    model = fitted(frame, own, prior, draws=100)
    assert np.allclose(model.responses().estimate, true_responses(6)[..., own], atol=0.1)
    assert model.elasticities().estimate[-1, 0] == pytest.approx(2, abs=0.15)
    assert np.corrcoef(model.shocks[:, 0], shocks[1:, 0])[0, 1] > 0.99
    assert np.allclose(model.responses().lower[0, own, own], 1)


@pytest.mark.parametrize("prior", [None, MinnesotaPrior()], ids=["bootstrap", "posterior"])
def test_the_draws_spread_is_the_asymptotic_error_of_instrumental_variables(prior):
    model = fitted(proxy_economy(1500, noise=1, events=0.3)[0], prior=prior, draws=400, block_length=4)
    u, m, band = model.residuals, model.proxies[:, 0], model.responses()[0, 2, 0]
    error = np.linalg.norm(m * (u[:, 2] - band.estimate * u[:, 0])) / abs(m @ u[:, 0])
    assert (band.upper - band.lower) / 2 == pytest.approx(error, rel=0.15)


def test_the_two_tax_multipliers():
    fiscal = Fiscal(2, {0: -1}, np.array([0.2, 0.1, 1.0]))
    model = fitted(proxy_economy()[0], fiscal=fiscal)
    sigma, eta = model.design.fit.covariance, model.elasticities().estimate[:, 0]
    rule = np.r_[1, -eta]
    assert model.shock_multipliers().estimate[0, 0] == pytest.approx(
        sigma[2] @ rule / (rule @ sigma @ rule) / 0.2
    )
    assert model.impulse_multipliers().estimate[0, 0] == pytest.approx(
        model.responses().estimate[0, 2, 0] / 0.2
    )


def test_an_instruments_sign_and_units_change_nothing():
    frame, _ = proxy_economy(events=0.3)
    plain, other = (fitted(data, (0, 1)) for data in (frame, frame * [1, 1, 1, -1e6, 1e-4]))
    assert np.allclose(plain.responses().upper, other.responses().upper)
    assert np.allclose(plain.shocks, other.shocks)
    assert np.allclose(plain.robust_responses().first, other.robust_responses().first, atol=1e-6)


def test_each_draw_is_a_full_estimation_on_blocks_of_residuals_and_instruments():
    frame, _ = proxy_economy(80, events=0.4)
    design, m = VarDesign.of(frame[VARIABLES].to_numpy(), 1, Terms()), frame.to_numpy()[1:, 3:4]
    draws = replicate(design, 3, np.random.default_rng(2), "moving_block", instruments=m, length=7)
    pool = design.fit.residuals * np.sqrt(79 / 75)
    u, drawn = (part[2] for part in Blocks(pool, m, 7).draw(3, np.random.default_rng(2)))
    data = design.data.copy()
    for period in range(1, 80):
        data[period] = np.r_[data[period - 1], 1] @ design.fit.coefficients + u[period - 1]
    refit = fit_var(data, 1)
    assert np.allclose(draws.coefficients[2], refit.coefficients)
    assert np.allclose(draws.covariances[2], refit.covariance)
    assert np.allclose(draws.moments[2], refit.residuals.T @ drawn / 79)


def test_blocks_are_centred_by_position_and_keep_zeros_and_blanks():
    rows = np.arange(30.0)[:, None]
    blocks = Blocks(rows, np.where(rows < 6, np.nan, rows * (rows % 2)), 5)
    assert np.allclose(np.nansum(blocks.blocks, axis=0), 0)
    u, m = (part[..., 0] for part in blocks.draw(50, np.random.default_rng(0)))
    source = u + 12.5 + np.arange(30) % 5
    assert (np.diff(source.reshape(50, 6, 5)) == 1).all()
    assert (np.isnan(m) == (source < 6)).all()
    assert (m[(source >= 6) & (source % 2 == 0)] == 0).all()
    assert block_length(224) == 19


@pytest.mark.parametrize(
    ("top", "bottom", "pieces"), [(1.0, 5.0, "interval"), (4.0, 0.5, "rays"), (0.3, 0.5, "line")]
)
def test_a_robust_set_is_every_ratio_that_the_test_accepts(top, bottom, pieces):
    tops, bottoms = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.4], [0.4, 1]], 500).T
    sets = ratio_sets((np.array([top]), np.array(bottom)), (tops[:, None], bottoms), 0.9)
    grid = np.linspace(-50, 50, 2001)
    accepted = abs(top - grid * bottom) <= NormalDist().inv_cdf(0.95) * (tops - grid[:, None] * bottoms).std(
        axis=1
    )
    found = sets.pieces((0,))
    assert (np.any([(low <= grid) & (grid <= high) for low, high in found], axis=0) == accepted).all()
    assert (sets.contains(grid) == accepted).all()
    assert (len(found), np.isinf(found).sum()) == {"interval": (1, 0), "rays": (2, 2), "line": (1, 2)}[pieces]


def test_robust_sets_are_the_bands_if_the_instrument_is_strong_and_unbounded_if_it_is_noise():
    strong = fitted(proxy_economy(3000)[0], draws=400)
    for sets, band in (
        (strong.robust_responses(), strong.responses()),
        (strong.robust_elasticities(), strong.elasticities()),
    ):
        assert (abs(sets.first - band.lower) <= 0.2 * (band.upper - band.lower) + 1e-9).all()
        assert (abs(sets.second - band.upper) <= 0.2 * (band.upper - band.lower) + 1e-9).all()
    noise = fitted(proxy_economy(noise=1e6)[0], level=0.99)
    assert noise.robust_responses().pieces((0, 0, 0)) == [pytest.approx((1, 1))]
    assert not noise.robust_responses().bounded[1:].any()
    assert noise.wrong_way[0] > strong.wrong_way[0] == 0


def test_centring_keeps_the_zeros_of_events_but_not_of_a_dummy():
    given = np.array([[0, 1.0], [1, 0], [2, 1], [np.nan, 1], [6, 0]])
    assert np.allclose(centred(given, "ab").T, [[0, -2, -1, np.nan, 3], given[:, 1] - 0.6], equal_nan=True)
    assert np.allclose(centred(given, "ab", "all")[:3, 0], [-2.25, -1.25, -0.25])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda frame: frame.assign(m_tax=0.0), "has 0 values"),
        (lambda frame: frame.assign(m_tax=np.nan), "has 0 values"),
        (lambda frame: frame.assign(m_tax=1.0), "never varies"),
        (lambda frame: frame.assign(m_tax=np.inf), "infinite"),
        (lambda frame: frame.assign(m_tax=2 * frame.m_spending), "collinear"),
        (lambda frame: frame.assign(m_tax=frame.gdp.shift()), "not identified"),
    ],
)
def test_useless_instruments_are_refused(change, message):
    with pytest.raises(ModelError, match=message):
        fitted(change(proxy_economy(100)[0]), (0, 1))


def test_events_that_all_have_dummies_are_refused():
    frame = proxy_economy(100)[0].assign(m_tax=0.0)
    frame.iloc[[10, 20, 30], 3] = [1, -2, 4]
    assert fitted(frame).dropped > 0
    with pytest.raises(ModelError, match="not identified"):
        fitted(frame, terms=Terms(0, (10, 20, 30)))
