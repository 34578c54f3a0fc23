import numpy as np
import pytest
import statsmodels.api as sm
from linearmodels.iv import IV2SLS

from fiscalflow.models.errors import ModelError
from fiscalflow.models.two_stage import two_stage


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    instruments, control, noise = (rng.standard_normal((60, columns)) for columns in (3, 1, 3))
    endogenous = instruments @ rng.standard_normal((3, 2)) + control + noise[:, :2]
    outcome = 1 + endogenous @ [2, -1] + control[:, 0] + noise.sum(axis=1)
    return outcome, endogenous, control, instruments, rng.uniform(0.2, 3, 60)


def test_estimates_match_linearmodels_for_each_set_of_instruments(data):
    outcome, endogenous, control, instruments, weights = data
    sets = np.stack([instruments, instruments**3])
    fit = two_stage(outcome, endogenous, control, sets, weights)
    for place, excluded in enumerate(sets):
        model = IV2SLS(outcome, sm.add_constant(control), endogenous, excluded, weights=weights)
        expected = model.fit(cov_type="unadjusted", debiased=True)
        np.testing.assert_allclose(fit.coefficients[place], expected.params.iloc[[2, 3, 1]])
        np.testing.assert_allclose(fit.errors[place], expected.std_errors.iloc[[2, 3, 1]])
        assert fit.r_squared[place] == pytest.approx(expected.rsquared)


def test_first_stage_strength_is_sanderson_and_windmeijers(data):
    _, endogenous, control, instruments, weights = data
    included, statistics = sm.add_constant(control), []
    for own, other in ((0, 1), (1, 0)):
        slope = (
            IV2SLS(endogenous[:, own], included, endogenous[:, other], instruments, weights=weights)
            .fit()
            .params
        )
        rest = endogenous[:, own] - slope.iloc[-1] * endogenous[:, other]
        full, short = (sm.WLS(rest, x, weights).fit() for x in (np.hstack([included, instruments]), included))
        statistics.append(full.compare_f_test(short)[0] * 3 / 2)
    assert two_stage(*data).first_stage_f == pytest.approx(min(statistics))


def test_without_endogenous_regressors_it_is_least_squares(data):
    outcome, regressors, _, _, weights = data
    fit = two_stage(outcome, regressors[:, :0], regressors, regressors[:, :0], weights)
    expected = sm.WLS(outcome, sm.add_constant(regressors), weights).fit()
    np.testing.assert_allclose([fit.coefficients, fit.errors], [expected.params[1:], expected.bse[1:]])


def test_too_few_instruments_are_refused(data):
    with pytest.raises(ModelError, match="1 instruments are too few for 2 endogenous"):
        two_stage(*data[:3], data[3][:, :1], data[4])
