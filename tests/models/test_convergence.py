import numpy as np
import pytest
from scipy.signal import lfilter

from fiscalflow.models.convergence import convergence


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape)


@pytest.mark.parametrize("chains", [1, 4])
def test_effective_size_of_an_autoregression_matches_its_closed_form(chains):
    result = convergence(lfilter([1], [1, -0.6], noise(chains, 20_000 // chains)))
    assert result.ess_bulk == pytest.approx(20_000 * 0.4 / 1.6, rel=0.15)
    assert result.problem() == ""


def test_a_chain_with_another_mean_or_spread_is_flagged():
    draws = noise(4, 1000, 3)
    draws[0, :, 0] += 1
    draws[0, :, 1] *= 3
    result = convergence(draws)
    assert list(result.rhat > 1.01) == [True, True, False]
    assert "R-hat" in result.problem()
    assert result[2].problem() == ""


def test_few_effective_draws_are_flagged():
    assert "effective draws" in convergence(noise(2, 50)).problem()


def test_a_fixed_element_is_left_out():
    draws = noise(2, 1000, 2, 2)
    draws[..., 0, 1] = 0
    result = convergence(draws)
    assert np.isnan(result.rhat).tolist() == [[False, True], [False, False]]
    assert result.problem() == ""


@pytest.mark.parametrize("draws", [noise(2, 3), np.ones((2, 1000)), np.repeat([[0.0], [1.0]], 1000, axis=1)])
def test_short_or_stuck_chains_never_pass(draws):
    assert convergence(draws).problem()


@pytest.mark.parametrize("decimals", [0, 8], ids=["ties", "no ties"])
def test_the_diagnostics_are_those_of_arviz(decimals):
    from arviz_stats.base import array_stats

    chains = (np.random.default_rng(3).standard_normal((3, 501)).cumsum(axis=1) * [[1], [2], [4]]).round(
        decimals
    )
    found = convergence(chains)
    assert found.rhat == pytest.approx(array_stats.rhat(chains, method="rank"), rel=1e-12)
    assert found.ess_bulk == pytest.approx(array_stats.ess(chains, method="bulk"), rel=1e-12)
