import numpy as np
import pytest
from statsmodels.api import OLS

from fiscalflow.models.specification_tests import chow_test, dickey_fuller, engle_granger, phillips_perron
from fiscalflow.models.var import fit_var

NOISE = np.random.default_rng(1).standard_normal((200, 2))
WALKS = NOISE.cumsum(axis=0)


def test_the_chow_test_matches_statsmodels_with_a_dummy_inside_the_decade():
    fit = fit_var(NOISE, 2, np.c_[np.ones(200), np.arange(200) == 50])
    inside = np.arange(198) // 40 == 1
    ours = chow_test(fit, inside)
    wide = np.c_[fit.regressors, fit.regressors[:, :5] * inside[:, None]]
    for equation, target in enumerate(fit.targets.T):
        theirs = OLS(target, wide).fit().compare_f_test(OLS(target, fit.regressors).fit())
        assert (ours.statistics[equation], ours.p_values[equation], ours.restrictions) == pytest.approx(theirs)


@pytest.mark.parametrize("trend", [True, False])
def test_without_lags_phillips_perron_is_dickey_fuller(trend):
    assert phillips_perron(WALKS[:, 0], 0, trend) == pytest.approx(dickey_fuller(WALKS[:, 0], 0, trend))


def test_phillips_perron_keeps_its_size_under_serial_correlation():
    shocks = np.random.default_rng(2).standard_normal((400, 401))
    walks = (shocks[:, 1:] + 0.8 * shocks[:, :-1]).cumsum(axis=1)
    corrected, plain = (np.median([phillips_perron(walk, lags, True)[1] for walk in walks]) for lags in (8, 0))
    assert corrected == pytest.approx(0.5, abs=0.09)
    assert plain > 0.7


def test_engle_granger_tells_a_shared_trend_from_two():
    assert engle_granger(WALKS[:, 0], WALKS[:, 0] + NOISE[:, 1], 2)[1] < 0.01 < engle_granger(*WALKS.T, 2)[1]
