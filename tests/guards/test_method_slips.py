"""Slips in a method's settings and in the DataFrames that it is given."""

import numpy as np
import pandas as pd
import pytest
from pasting import from_python, from_yaml, warnings_of
from persistent_economies import covered, invented

import fiscalflow as ff
from fiscalflow.panels.frequency import interpolate

QUICK = {"draws": 40, "horizon": 2}
STUDY = {"method": "recursive", "units": "ES", "files": "mine.csv", "variables": ["tax", "gdp"]}


def text_of(result):
    return " ".join(result.summary().split())


@pytest.fixture(scope="module")
def unadjusted():
    """Monthly levels with a multiplier of 1 on impact. Spending is high in December, when output is not."""
    rng, months = np.random.default_rng(0), pd.period_range("1980-01", periods=480, freq="M")
    tax, spending, other = rng.standard_normal((3, 480)) * [[0.01], [0.02], [0.002]]
    logs = np.column_stack([tax, spending, 0.2 * spending + other])
    for row in range(1, 480):
        logs[row] += 0.7 * logs[row - 1]
    logs[:, 1] += 0.3 * (months.month == 12)
    return pd.DataFrame(np.exp(logs) * [190, 195, 1000], months, ["tax", "spending", "gdp"])


def test_blanchard_perotti_has_seasonal_dummies_at_any_frequency(unadjusted):
    def fit(data=unadjusted, **settings):
        result = ff.BlanchardPerotti(tax_elasticity=0, **QUICK, **settings).fit(data)
        return result.to_frame("parameters").set_index("parameter")["estimate"]["c2"], result.warnings

    assert fit() == (pytest.approx(1, abs=0.06), [])
    multiplier, (warning,) = fit(seasonal_dummies=False)
    assert multiplier < 0.3 and "residuals of 'spending' are seasonal" in warning
    months = {f"month_{month}": (unadjusted.index.month == month) * 1.0 for month in range(2, 13)}
    assert fit(unadjusted.assign(**months), seasonal_dummies=False, exogenous=list(months)) == (
        pytest.approx(1, abs=0.06),
        [],
    )


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        (ff.Recursive, QUICK),
        (ff.SignRestrictions, {"shocks": {"up": {"gdp": "rises"}}, "draws": 150, "horizon": 2}),
        (ff.Simultaneous, {"policy": {"tax": {}}, "draws": 200, "horizon": 2}),
        (ff.LocalProjection, {"outcomes": ["gdp"], "impulse": "spending", "horizon": 2}),
    ],
)
def test_seasonal_residuals_draw_a_warning_whose_setting_works(unadjusted, method, settings):
    (warning,) = method(**settings).fit(np.log(unadjusted)).warnings
    assert "'spending' are seasonal in 1980-01 to 2019-12" in warning
    assert not method(**settings | from_python(warning)).fit(np.log(unadjusted)).warnings


def test_the_same_holds_in_a_study(own_study, write, unadjusted):
    write("mine.csv", ES=unadjusted)
    study = STUDY | {"variables": ["spending", "gdp"]}
    (warning,) = warnings_of(own_study(study | {"settings": QUICK}))
    assert not warnings_of(own_study(study | {"settings": QUICK | from_yaml(warning, "seasonal_dummies")}))


def test_quarter_dependence_is_off_by_default_in_a_short_sample(accounts, macro):
    def fit(data, **settings):
        result = ff.BlanchardPerotti(tax_elasticity=2, **QUICK, **settings).fit(data)
        return result.models["data"].design.seasons is not None, "Quarter dependence is off" in text_of(
            result
        )

    long = np.exp(macro[:112] / 100).set_axis(accounts.columns, axis=1) * [190, 200, 1000]
    assert fit(accounts[:75]) == fit(long[:111]) == (False, True)
    assert fit(accounts[:75], quarter_dependence=True) == fit(long) == (True, False)  # 108 rows for 54


@pytest.mark.parametrize("form", [lambda x: x, np.log, lambda x: 100 * np.log(x)])
def test_quarters_interpolated_from_years_draw_a_warning(accounts, form):
    annual = pd.Series(np.exp(0.08 * np.arange(25)), pd.period_range("1995", periods=25, freq="Y"))
    annual *= accounts["tax"].to_numpy()[::4]
    data = accounts.assign(tax=form(interpolate(annual, "Q")))
    method = ff.Recursive(trend_degree=1, **QUICK)
    assert any("'tax' looks interpolated" in text for text in method.fit(data).warnings)
    assert not method.fit(accounts.assign(tax=form(accounts["tax"]))).warnings


def test_one_column_that_shortens_the_sample_is_named(accounts):
    data = accounts.assign(tax=accounts["tax"][:"2009Q4"])
    (warning,) = ff.Recursive(**QUICK).fit(data).warnings
    assert "'tax' ends in 2009Q4" in warning and "data.loc['1995Q1':'2009Q4']" in warning
    assert not ff.Recursive(**QUICK).fit(data.loc["1995Q1":"2009Q4"]).warnings


@pytest.mark.parametrize("horizons", ["0-3", "0..3", {"start": 0, "end": 3}, range(4), [0, "1-3"]])
def test_horizons_may_be_a_range(horizons):
    method = ff.SignRestrictions(shocks={"up": {"gdp": {"sign": "rises", "horizons": horizons}}})
    assert method.shocks["up"]["gdp"].horizons == (0, 1, 2, 3)


def test_a_list_of_horizons_with_a_gap_gets_a_note(own_study, write, accounts):
    def notes(horizons):
        settings = {"shocks": {"up": {"gdp": {"sign": "rises", "horizons": horizons}}}, "draws": 100}
        run = own_study(STUDY | {"method": "sign_restrictions", "settings": settings})
        return " ".join(note.text for note in run.estimates.notes)

    write("mine.csv", ES=accounts)
    assert "only at horizons 0, 8" in notes([0, 8]) and '"0-8"' in notes([0, 8])
    assert "gap" not in notes("0-8")
    with pytest.raises(ff.ConfigError, match="write a range as 0-8"):
        notes("8-0")


def test_the_headline_covers_every_unit(own_study, write, accounts):
    write("mine.csv", ES=accounts, FR=accounts[::-1].set_axis(accounts.index), IT=accounts[20:])
    summary = own_study(STUDY | {"units": ["ES", "FR", "IT"], "settings": QUICK}).summary()
    assert all(name in summary.answer for name in ("Spain", "France", "Italy"))
    many = {f"Region {letter}": accounts[at:] for at, letter in enumerate("ABCDEFG")}
    headline = " ".join(ff.Recursive(**QUICK).fit(many).summary().split("\n\n")[1].split())
    assert all(name in headline for name in many)


def test_negative_net_taxes_name_the_country_in_python_too(accounts):
    data = {"ES": accounts.assign(tax=accounts["tax"].mask(accounts.index == "2009Q2", -1))}
    with pytest.raises(ff.DataError, match=r"Spain.*'tax'.*2009Q2") as error:
        ff.BlanchardPerotti(tax_elasticity=2, **QUICK).fit(data)
    assert (
        not ff.BlanchardPerotti(tax_elasticity=2, **QUICK, **from_python(str(error.value))).fit(data).warnings
    )


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        (ff.Recursive, {}),
        (ff.BlanchardPerotti, {"tax_elasticity": 2}),
        (ff.SignRestrictions, {"shocks": {"up": {"gdp": "rises"}}}),
        (ff.Simultaneous, {"policy": {"tax": {}}}),
    ],
)
def test_an_impossible_size_is_refused_at_once(own_study, accounts, method, settings):
    settings = settings | {"draws": 100_000, "horizon": 1000}
    with pytest.raises(ff.ConfigError, match=r"100,000 draws .* [\d.]+ GB.*Lower 'draws'"):
        method(**settings).fit(accounts)
    with pytest.raises(ff.ConfigError, match="GB"):  # before the file, which does not exist, is read
        own_study(STUDY | {"method": method.name, "variables": list(accounts), "settings": settings})


def test_the_limit_on_size_can_be_set(accounts, monkeypatch):
    monkeypatch.setenv("FISCALFLOW_MEMORY_GB", "0.0001")
    with pytest.raises(ff.ConfigError, match="Lower 'draws' to 92 "):
        ff.Recursive(draws=100, horizon=2).fit(accounts)
    assert len(ff.Recursive(draws=92, horizon=2).fit(accounts).models["data"].draws) == 92


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-A1", " @SUM(A1)"])
def test_names_that_are_formulas_are_refused(own_study, accounts, name):
    shocks = {"shocks": {name: {"gdp": "rises"}}}
    for attempt in (
        lambda: ff.Recursive().fit(accounts.rename(columns={"tax": name})),
        lambda: ff.Recursive().fit({name: accounts}),
        lambda: ff.SignRestrictions(**shocks).fit(accounts),
        lambda: own_study(STUDY | {"variables": {name: "tax"}}),
        lambda: own_study(STUDY | {"variables": {"tax": {"measure": name}}}),
        lambda: own_study(STUDY | {"units": [name]}),
        lambda: own_study(STUDY | {"method": "sign_restrictions", "settings": shocks}),
    ):
        with pytest.raises(ff.ConfigError, match="formula in a spreadsheet"):
            attempt()


def test_the_small_sample_correction_is_the_default_and_widens_bands(accounts):
    def width(**settings):
        rows = (
            ff.Simultaneous(policy={"tax": {}}, lags=4, horizon=1, **settings).fit(accounts[:40]).to_frame()
        )
        return (rows["upper"] - rows["lower"])[rows["horizon"] == 0].sum()

    assert width() == width(small_sample_correction=True) > 1.2 * width(small_sample_correction=False)


def test_the_default_band_surrounds_a_further_column_and_estimate_stays(macro):
    new, old = (ff.Recursive(draws=200, **band).fit(macro[:60]) for band in ({}, {"bands": "bias_aware"}))
    rows = new.to_frame()
    assert rows["estimate"].equals(old.to_frame()["estimate"]) and "bias_corrected" not in old.to_frame()
    assert rows["bias_corrected"].between(rows["lower"], rows["upper"]).all()
    impact = rows.query("shock == 'g' and variable == 'y'").iloc[1]
    assert f"{impact['estimate']:.2f}" != f"{impact['bias_corrected']:.2f}"
    drawn = {line.get_label(): line.get_ydata() for line in new.plot(shocks="g", variables="y").axes[0].lines}
    assert (drawn["Estimate"][1], drawn["Corrected for bias"][1]) == tuple(
        impact[["estimate", "bias_corrected"]]
    )


def test_a_corrected_root_above_one_is_a_note_until_responses_grow():
    walks = np.random.default_rng(3).standard_normal((80, 2)).cumsum(axis=0)
    data = pd.DataFrame(walks, pd.period_range("1990Q1", periods=80, freq="Q"), ["g", "y"])
    near, far = (ff.Recursive(draws=200, trend_degree=1, horizon=horizon).fit(data) for horizon in (4, 200))
    diagnostics = near.to_frame("diagnostics").iloc[0]
    assert diagnostics["largest_root"] < 1 < diagnostics["corrected_root"]
    assert not near.warnings and "Less its bias" in text_of(near)
    assert "Rely on horizons up to" in far.warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "name"), [(ff.Recursive, "Short"), (ff.BlanchardPerotti, "Humped, fat tails")]
)
def test_the_default_band_covers_at_a_unit_root_where_the_released_one_does_not(method, name):
    def coverage(**band):
        economy, streams = invented(1.0)[name], np.random.default_rng(0).spawn(80)
        return np.mean([covered(economy, method, rng, draws=100, lags=2, **band) for rng in streams], axis=0)

    default = coverage()
    assert (default >= 0.58).all() and (default <= 0.8).all()
    assert coverage(bands="bias_aware")[-1] < default[-1] - 0.1
