"""The Minnesota prior, against its textbook formulas and Giannone, Lenza and Primiceri (2015)."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fiscalflow.models.errors import ModelError
from fiscalflow.models.minnesota import MinnesotaPrior, minnesota_posterior
from fiscalflow.models.var import draw_posterior
from fiscalflow.models.var_design import VarDesign

ALL_THREE = MinnesotaPrior(True, True, True)


def design_of(data, lags=2):
    return VarDesign(data, lags, np.ones((len(data), 1)))


def walks(periods=60, variables=3, seed=0):
    steps = np.random.default_rng(seed).standard_normal((periods + 1, variables))
    return 5 + np.cumsum(steps[1:] + 0.5 * steps[:-1], axis=0)


def textbook(targets, regressors, mean, omega, scales):
    """The posterior's mean, Omega and scale, and the log likelihood as likelihood x prior / posterior."""
    n = targets.shape[1]
    after = np.linalg.inv(regressors.T @ regressors + np.linalg.inv(omega))
    b = after @ (regressors.T @ targets + np.linalg.solve(omega, mean))
    errors = targets - regressors @ b
    scale = np.diag(scales) + errors.T @ errors + (b - mean).T @ np.linalg.solve(omega, b - mean)
    sigma = scale / len(targets)

    def density(centre, rows, spread, degrees):
        return stats.matrix_normal(centre, rows, sigma).logpdf(b) + stats.invwishart(degrees, spread).logpdf(
            sigma
        )

    evidence = stats.multivariate_normal(cov=sigma).logpdf(errors).sum()
    evidence += density(mean, omega, np.diag(scales), n + 2) - density(b, after, scale, n + 2 + len(targets))
    return b, after, scale, evidence


def moments(tightness, scales, persistent=(1, 1, 1)):
    omega = np.diag([*(tightness**2 / (lag**2 * scale) for lag in (1, 2) for scale in scales), 1e7])
    return np.eye(7, 3) * persistent, omega, scales


def test_dummy_rows_give_the_textbook_posterior_and_marginal_likelihood():
    design, scales = design_of(walks()), np.array([0.7, 1.3, 2.0])
    found = minnesota_posterior(design, MinnesotaPrior(0.3, stationary=[1], scales=scales))
    b, omega, scale, evidence = textbook(
        design.fit.targets, design.fit.regressors, *moments(0.3, scales, (1, 0, 1))
    )
    assert np.allclose(found.coefficients, b)
    assert np.allclose(found.regressor_root @ found.regressor_root.T, omega)
    assert found.log_marginal_likelihood == pytest.approx(evidence, abs=1e-5)
    _, sigmas = draw_posterior(found, 20_000, np.random.default_rng(0))
    assert np.allclose(sigmas.mean(axis=0), scale / (58 + 5 - 3 - 1), atol=0.008)


def test_the_further_priors_rows_are_not_counted_as_evidence():
    data, scales = walks(), np.array([0.7, 1.3, 2.0])
    design, start = design_of(data), data[:2].mean(axis=0)
    targets = np.vstack([np.diag(start) / 0.5, start / 2])
    regressors = np.column_stack([targets, targets, [0, 0, 0, 1 / 2]])
    alone = textbook(targets, regressors, *moments(0.3, scales))
    stacked = np.vstack([targets, design.fit.targets]), np.vstack([regressors, design.fit.regressors])
    both = textbook(*stacked, *moments(0.3, scales))
    found = minnesota_posterior(design, MinnesotaPrior(0.3, 0.5, 2.0, scales=scales))
    assert np.allclose(found.coefficients, both[0])
    assert found.log_marginal_likelihood == pytest.approx(both[3] - alone[3], abs=1e-4)


def test_the_chosen_hyperparameters_are_the_mode():
    design = design_of(walks())
    found = minnesota_posterior(design, ALL_THREE)

    def log_posterior(values):
        hyperprior = stats.gamma([1.6403882, 2.618034, 2.618034], scale=[0.3123106, 0.618034, 0.618034])
        held = minnesota_posterior(design, MinnesotaPrior(*values))
        return held.log_marginal_likelihood + hyperprior.logpdf(values).sum()

    best = np.array(list(found.hyperparameters.values()))
    assert log_posterior(best) == pytest.approx(found.log_posterior, abs=1e-5)
    for step in (*np.eye(3), *-np.eye(3)):
        assert log_posterior(best * (1 + 0.01 * step)) < found.log_posterior


def test_the_tightness_that_drew_the_coefficients_is_found():
    rng, n = np.random.default_rng(1), 10
    for truth in (0.04, 0.16):
        matrix, data = truth * rng.standard_normal((n, n)), rng.standard_normal((2000, n))
        for period in range(1, len(data)):
            data[period] += matrix @ data[period - 1]
        found = minnesota_posterior(design_of(data, 1), MinnesotaPrior(stationary=range(n), scales=[1] * n))
        assert found.hyperparameters["tightness"] == pytest.approx(truth, rel=0.2)


def test_units_change_nothing():
    data, extra = walks(), np.random.default_rng(2).standard_normal(60)
    plain = VarDesign(data, 2, np.column_stack([np.ones(60), extra]))
    other = replace(plain, data=data * [1e5, 1, 1e-3], exogenous=plain.exogenous * [1, 1e-6])
    first, second = (minnesota_posterior(design, ALL_THREE) for design in (plain, other))
    assert first.hyperparameters == pytest.approx(second.hyperparameters, rel=1e-4)
    assert np.allclose(first.residuals[:, 1], second.residuals[:, 1], atol=1e-4)


def test_there_may_be_more_coefficients_than_observations():
    design = design_of(walks(8))
    found = minnesota_posterior(design, MinnesotaPrior())
    regressors = np.column_stack([design.slopes, np.ones(6)])
    expected = textbook(
        design.data[2:], regressors, *moments(found.hyperparameters["tightness"], found.scales)
    )
    assert np.allclose(found.coefficients, expected[0])


def test_priors_without_meaning_are_refused():
    data = walks()
    with pytest.raises(ModelError, match="every variable is stationary"):
        minnesota_posterior(design_of(data), MinnesotaPrior(sum_of_coefficients=True, stationary=range(3)))
    with pytest.raises(ModelError, match="positive"):
        minnesota_posterior(design_of(data), MinnesotaPrior(0.0))
    data[:, 1] = 4.0
    with pytest.raises(ModelError, match="no scale"):
        minnesota_posterior(design_of(data), MinnesotaPrior())


@pytest.mark.parametrize(
    ("columns", "tightness", "log_posterior"),
    [([0, 1, 6], 0.4171, 1569.183), (slice(None), 0.1719, 3098.585)],
)
def test_giannone_lenza_and_primiceris_tightness(shared, columns, tightness, log_posterior):
    data = pd.read_csv(shared / "data/authors/giannone_lenza_primiceri_2015.csv", index_col=0).to_numpy()
    found = minnesota_posterior(design_of(data[:, columns], 5), MinnesotaPrior())
    assert found.hyperparameters == {"tightness": pytest.approx(tightness, abs=5e-5)}
    assert found.log_posterior == pytest.approx(log_posterior, abs=5e-4)


def test_the_r_package_bvars_three_hyperparameters(shared):
    data = pd.read_csv(shared / "data/authors/kuschnig_vashold_2021.csv", index_col=0).to_numpy(copy=True)
    data[:, :5] = np.log(data[:, :5])
    scales = [0.007751703096, 0.006043859423, 0.038277071, 0.006270230242, 0.002380762693, 0.8249209954]
    found = minnesota_posterior(
        design_of(data, 5), replace(ALL_THREE, scales=scales, initial=data[5:10].mean(0))
    )
    assert list(found.hyperparameters.values()) == pytest.approx([1.51378, 0.12618, 0.47674], abs=1e-5)
    assert found.log_posterior == pytest.approx(3637.405, abs=5e-4)
