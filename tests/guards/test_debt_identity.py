"""Debt feedback on data in other units than the budget identity assumes."""

import numpy as np
import pandas as pd
import pytest
from debt_economy import simulate
from pasting import from_python
from support import study_panels

import fiscalflow as ff

LOGS = ["spending", "revenue", "gdp", "prices"]
ROLES = dict(zip(["spending", "revenue", "output", "prices"], LOGS, strict=True))
ROLES |= {"ratio": "debt", "rate": "cost_of_debt"}


def system(**scale):
    return ff.Simultaneous(policy={"spending": {}}, debt=ROLES | scale, trend_degree=1, draws=100, horizon=8)


def economy(seed):
    simulated = simulate(150, np.random.default_rng(seed))
    quarters = pd.period_range("1970Q1", periods=150, freq="Q")
    return pd.DataFrame(simulated.data[:, 1:6], quarters, [*LOGS, "cost_of_debt"]).assign(debt=simulated.debt)


@pytest.fixture(scope="module")
def logs():
    return economy(1)


def test_plain_logs_are_refused_with_the_scale_that_fits(logs):
    with pytest.raises(ff.ModelError, match="'log_scale'") as error:
        system().fit(logs)
    assert from_python(str(error.value)) == {"log_scale": 1}
    with pytest.raises(ff.ModelError, match="log_scale=100"):
        system(log_scale=1).fit(logs.assign(**100 * logs[LOGS]))


@pytest.mark.parametrize(
    "slip",
    [
        lambda data: data.assign(**data[LOGS].diff()),
        lambda data: data.assign(gdp=data["gdp"] + np.log(4)),
        lambda data: data.assign(debt=data["debt"] / 100),
        lambda data: data.assign(prices=np.exp(data["prices"])),
    ],
    ids=["growth rates", "GDP at annual rates", "debt as a fraction", "prices in levels"],
)
def test_other_units_are_refused(logs, slip):
    with pytest.raises(ff.ModelError, match="'log_scale'"):
        system(log_scale=1).fit(slip(logs))


def test_honest_data_pass_with_their_stock_flow_adjustments(logs):
    method, rng = system(log_scale=1), np.random.default_rng(0)
    for seed in range(5):
        data = economy(seed)
        data["debt"] += rng.normal(0.1, 0.8, 150).cumsum()
        assert not [text for text in method.check(data) if "log_scale" in text]
    assert not method.check(logs.assign(**logs[LOGS[:3]] + np.log(4)))  # all three at annual rates
    assert "cost of debt of 0.06" in method.check(logs.assign(cost_of_debt=logs["cost_of_debt"] / 100))[0]


def test_a_study_takes_the_scale_from_its_transforms(own_study, logs):
    logs.assign(**np.exp(logs[LOGS])).to_csv("mine.csv")

    def debt_response(transforms, **scale):
        variables = {name: {"transform": kind} for name, kind in zip(LOGS, transforms, strict=True)}
        settings = system(**scale).model_dump(mode="json", exclude_unset=True)
        study = {"method": "simultaneous", "units": "US", "files": "mine.csv", "settings": settings}
        run = own_study(study | {"variables": variables | {"cost_of_debt": None, "debt": None}})
        return run.estimates.response("simultaneous", "US", "spending", "debt")["estimate"]

    np.testing.assert_allclose(debt_response(["log"] * 4), debt_response(["log100"] * 4), rtol=0.05)
    for transforms, scale in (
        (["growth"] * 4, {}),
        (["log", "log", "log", "log100"], {}),
        (["log"] * 4, {"log_scale": 100}),
    ):
        with pytest.raises(ff.ConfigError, match="'log_scale'"):
            debt_response(transforms, **scale)


def test_the_papers_data_pass_and_fail_with_gdp_at_annual_rates(real_archive):
    for panel in study_panels("afonso_sousa", real_archive)[1].built.values():
        data = panel.frame[list(ROLES.values())]
        assert not [text for text in system(log_scale=1).check(data) if "log_scale" in text]
        with pytest.raises(ff.ModelError, match="annual rates"):
            system(log_scale=1).check(data.assign(gdp=data["gdp"] + np.log(4)))
