"""The pandemic, or a mistyped cell, in the sample."""

import json

import numpy as np
import pandas as pd
import pytest
from pasting import from_python, from_yaml, warnings_of

import fiscalflow as ff
from fiscalflow.exhibits.render.writer import write_exhibits
from fiscalflow.panels.outlier_check import episodes

QUICK = {"draws": 40, "horizon": 2}


class Means(ff.Method):
    """A user's method, which knows nothing of the guards."""

    def estimate(self, frame, rng):
        return frame.mean()

    def record(self, model, out):
        out.parameter("gdp", model["gdp"])


METHODS = {
    ff.Recursive: QUICK,
    ff.BlanchardPerotti: QUICK | {"tax_elasticity": 2, "lags": 1},
    ff.SignRestrictions: {"shocks": {"up": {"gdp": "rises"}}, "draws": 150, "horizon": 2},
    ff.Simultaneous: {"policy": {"tax": {}}, "draws": 200, "horizon": 2},
    ff.LocalProjection: {"outcomes": ["gdp"], "impulse": "spending", "horizon": 2},
    ff.ProxySvar: QUICK | {"instruments": {"tax": "news"}},
}


def mistyped(frame, *periods, name="gdp"):
    return frame.assign(**{name: frame[name].mask(frame.index.astype(str).isin(periods), 10 * frame[name])})


def outliers(warnings):
    return [text for text in warnings if "Outliers" in text]


@pytest.mark.parametrize("method", METHODS)
def test_every_method_names_a_mistyped_cell_and_its_setting_works(accounts, method):
    settings = METHODS[method] | {"exclude": [{"end": "1996"}]}
    if method is ff.ProxySvar:
        accounts = accounts.assign(news=accounts["tax"] - 0.6 * accounts["tax"].shift())
    (warning,) = outliers(method(**settings).fit(mistyped(accounts, "2008Q3")).warnings)
    assert "'gdp' in 2008Q3 (" in warning and "'spending'" not in warning
    mended = method(**settings | from_python(warning))
    assert [str(window) for window in mended.exclude] == ["first-1996", "2008Q3-2008Q3"]
    found, clean = mended.fit(mistyped(accounts, "2008Q3")), mended.fit(accounts)
    assert not outliers(found.warnings)
    np.testing.assert_allclose(found.to_frame()["estimate"], clean.to_frame()["estimate"])


def test_a_users_own_method_is_guarded_too(accounts):
    assert not Means().fit(accounts).warnings
    (warning,) = Means().fit({"ES": accounts, "FR": mistyped(accounts, "2008Q3")}).warnings
    assert warning.startswith("FR: Outliers") and "choose a sample" in warning
    assert not Means(outlier_limit=5000).fit(mistyped(accounts, "2008Q3")).warnings


@pytest.mark.parametrize("root", [0.0, 0.7, 1.0])
@pytest.mark.parametrize(
    ("first", "last"), [(0, 0), (40, 40), (40, 41), (40, 43), (40, 47), (96, 99), (99, 99)]
)
def test_several_in_a_row_do_not_mask_each_other(root, first, last):
    values = np.random.default_rng(first + last).standard_normal(100)
    for row in range(1, 100):
        values[row] += root * values[row - 1]
    values[first : last + 1] += 25
    (found,) = episodes(pd.Series(values, pd.period_range("1980Q1", periods=100, freq="Q")))
    assert (found.first, found.last) == (first, last)


def test_clean_series_stay_quiet():
    rng, quarters = np.random.default_rng(0), pd.period_range("1970Q1", periods=160, freq="Q")
    walks = rng.standard_normal((40, 160)).cumsum(axis=1)
    calming = rng.standard_normal((20, 160)) * np.where(np.arange(160) < 40, 4, 1)
    seasonal = walks[:20] + 20 * (quarters.quarter == 4)
    rare = (rng.random((5, 160)) < 0.1) * rng.standard_cauchy((5, 160))
    growing = np.exp(0.02 * np.arange(160) + 0.01 * walks[:20])
    assert not any(
        episodes(pd.Series(row, quarters)) for row in [*walks, *calming, *seasonal, *rare, *growing]
    )


def test_dummies_quieten_it_but_one_alone_gets_a_note(accounts):
    data = mistyped(accounts, "2008Q3")
    alone = ff.Recursive(dummies=["2008Q3"], **QUICK).fit(data)
    assert not alone.warnings and "still enters as a lag" in " ".join(alone.summary().split())
    own = data.assign(event=(data.index == "2008Q3") * 1.0)
    assert not ff.Recursive(exogenous=["event"], **QUICK).fit(own).warnings
    with pytest.raises(ff.ModelError, match="Outliers") as error:  # a dummy in the wrong place
        ff.Recursive(dummies=["2001Q1", "2009Q1"], **QUICK).fit(data)
    mended = ff.Recursive(**QUICK, **from_python(str(error.value)))
    assert mended.dummies == ("2001Q1",) and not mended.fit(data).warnings


def test_a_lasting_jump_is_called_a_break(accounts):
    walk = accounts.assign(gdp=np.random.default_rng(0).standard_normal(100).cumsum())
    walk.loc["2010Q1":, "gdp"] += 30
    (warning,) = Means().fit(walk).warnings
    assert "The jump lasts in 'gdp' after 2010Q1" in warning


def test_an_explosive_var_is_blamed_on_its_outlier(accounts):
    data = accounts.assign(gdp=accounts["gdp"] * np.r_[np.ones(98), 3, 30])
    with pytest.raises(ff.ModelError, match=r"unstable.*'gdp' in 2019Q3 to 2019Q4.*exclude=\["):
        ff.Recursive(**QUICK).fit(data)


@pytest.mark.slow
def test_the_pandemic_travels_with_every_exhibit_of_a_study(own_study, write, accounts, tmp_path):
    data = accounts.set_axis(accounts.index + 16)
    data.loc["2020Q1":"2020Q4", "gdp"] *= [0.95, 0.75, 0.9, 0.92]
    write("mine.csv", ES=data)
    study = {"method": "recursive", "units": "ES", "files": "mine.csv", "variables": ["spending", "gdp"]}
    run = own_study(study | {"settings": QUICK})
    (warning,) = warnings_of(run)
    assert "'gdp' in 2020Q" in warning and "exclude: [{start: 2020Q1, end: 2021Q4}]" in warning
    write_exhibits(tmp_path, run.exhibits(), run.summary(), run.estimates, False)
    listed = json.loads((tmp_path / "exhibits.json").read_text())["exhibits"]
    assert len(listed) > 3 and all(any(map(warning.startswith, one["warnings"])) for one in listed)
    assert not warnings_of(own_study(study | {"settings": QUICK | from_yaml(warning, "exclude")}))


def test_spain_in_2020(own_study, real_archive):
    real = {"divide_by": "gdp_deflator", "transform": "log100"}
    study = {
        "method": "recursive",
        "units": "ES",
        "variables": dict.fromkeys(["gov_consumption", "gdp"], real),
    }
    study["sample"] = {"start": "2000Q1", "end": "2022Q4"}
    (warning,) = outliers(warnings_of(own_study(study | {"settings": QUICK}, real_archive)))
    assert "'gdp' in 2020Q1" in warning
    mended = own_study(study | {"settings": QUICK | from_yaml(warning, "exclude")}, real_archive)
    assert not outliers(warnings_of(mended))
