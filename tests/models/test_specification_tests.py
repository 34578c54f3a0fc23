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
        assert (ours.statistics[equation], ours.p_values[equation], ours.restrictions) == pytest.approx(
            theirs
        )


@pytest.mark.parametrize("trend", [True, False])
def test_without_lags_phillips_perron_is_dickey_fuller(trend):
    assert phillips_perron(WALKS[:, 0], 0, trend) == pytest.approx(dickey_fuller(WALKS[:, 0], 0, trend))


@pytest.mark.parametrize(("trend", "statistic"), [(True, -3.419985311), (False, -0.530399056)])
def test_phillips_perron_matches_stored_output_of_arch_9(trend, statistic):
    assert phillips_perron(WALKS[:, 0] + NOISE[:, 1], 4, trend)[0] == pytest.approx(statistic)


def test_engle_granger_tells_a_shared_trend_from_two():
    assert engle_granger(WALKS[:, 0], WALKS[:, 0] + NOISE[:, 1], 2)[1] < 0.01 < engle_granger(*WALKS.T, 2)[1]
