import numpy as np

from fiscalflow.models.mixture import mixture_band


def test_the_band_is_that_of_draws_from_every_estimate():
    means, sds = np.array([0.3, 0.9, 0.0, 5.0]), np.array([0.1, 0.4, 0.7, np.nan])
    draws = np.random.default_rng(0).normal(means[:3], sds[:3], (200_000, 3))
    found = mixture_band(means - 1.645 * sds, means + 1.645 * sds, 0.9)
    np.testing.assert_allclose(found, np.quantile(draws, [0.05, 0.95]), atol=0.01)


def test_one_estimate_keeps_its_band_and_an_exact_one_has_none():
    np.testing.assert_allclose(
        mixture_band(np.array([[1.0, 2]]), np.array([[4.0, 2]]), 0.68), [[1, 2], [4, 2]]
    )
