"""The split of a change, against statsmodels and on changes of one kind at a time."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR
from updated_project import simulated_accounts

from fiscalflow.pipeline import comparison

PARTS = ["revisions", "new_periods", "settings", "other"]


def multipliers(rows, lags):
    """Over two years and on impact, by statsmodels."""
    levels = rows.pivot(index="period", columns="variable", values="value")[["g", "y"]]
    paths = VAR(100 * np.log(levels.to_numpy())).fit(lags).orth_ma_rep(7)[:, :, 0].cumsum(axis=0)
    return (paths[:, 1] / paths[:, 0])[[7, 0]] / (levels["g"] / levels["y"]).mean()


def independent_split(old, new, old_lags, new_lags):
    revised = new.merge(old[["variable", "period"]])
    steps = [(old, old_lags), (revised, old_lags), (new, old_lags), (new, new_lags)]
    values = np.array([multipliers(*step) for step in steps])
    return np.vstack([values[[0, -1]], np.diff(values, axis=0), [0, 0]]).T


def revised(rows, factor=1.03, period="2005Q1", variable="g", unit="DE"):
    at = (rows["period"] == period) & (rows["variable"] == variable) & (rows["unit"] == unit)
    return rows.assign(value=rows["value"].where(~at, rows["value"] * factor))


def only(rows, part):
    others = rows[[name for name in PARTS if name != part]]
    return (rows[part] != 0).all() and (others == 0).all(axis=None)


def test_all_kinds_at_once_agree_with_statsmodels_and_are_not_estimated_twice(kept):
    new = revised(simulated_accounts(quarters=104))
    kept.define(settings={"lags": 3})
    kept.run(new)
    rows = kept.compare()
    expected = independent_split(simulated_accounts(), new, 2, 3)
    np.testing.assert_allclose(rows.iloc[:, 3:], expected, atol=1e-7)
    assert kept.estimated == [("mine", "revisions"), ("mine", "new_periods")]

    words = r"from (\S+) to (\S+): revisions account for (\S+), four new quarters for (\S+), and changed "
    quoted = re.search(words + r"settings for (\S+)\.(?: |$)", kept.said).groups()
    np.testing.assert_allclose(np.array(quoted, float), expected[0, :5], atol=0.005)
    assert "The setting &#39;settings.lags&#39; changed from 2 to 3." in kept.page
    assert re.search(r"2005Q1: [\d,.]+ to [\d,.]+ \(\+3%\)", kept.page)

    assert kept.compare().equals(rows) and kept.estimated == []


@pytest.mark.parametrize(
    ("old", "new", "lags"), [("2017Q2", "2018Q2", 4), ("2018Q2", "2019Q2", 4), ("1995Q3", "2001Q1", 3)]
)
def test_real_vintages_agree_with_statsmodels(project, vintages, old, new, lags):
    before, after = (vintages[vintages["vintage"] == one].drop(columns="vintage") for one in (old, new))
    project.define(units=["US"], settings={"lags": 4})
    project.run(before)
    project.snapshot()
    project.define(units=["US"], settings={"lags": lags})
    project.run(after)
    rows = project.compare()
    np.testing.assert_allclose(rows.iloc[:, 3:], independent_split(before, after, 4, lags), atol=1e-6)
    assert (rows[["revisions", "new_periods"]] != 0).all(axis=None)
    assert ("as from a new base year" in project.page) == (old != "2017Q2")


@pytest.fixture(scope="module")
def vintages(shared):
    rows = pd.read_csv(shared / "data/extra/us_vintages.csv.gz")
    rows["variable"] = rows["variable"].map({"real_gov_purchases": "g", "real_gdp": "y"})
    return rows[rows["period"] >= "1960"].dropna()


@pytest.mark.parametrize(
    ("part", "accounts", "settings", "words"),
    [
        ("revisions", revised(simulated_accounts()), {}, "revisions account for"),
        ("new_periods", simulated_accounts(quarters=101), {}, "one new quarter accounts for"),
        ("settings", simulated_accounts(), {"lags": 1}, "changed settings account for"),
    ],
)
def test_one_kind_of_change_leaves_the_others_at_zero_and_needs_no_estimation(
    kept, part, accounts, settings, words
):
    kept.define(settings=settings)
    kept.run(accounts)
    assert only(kept.compare(), part)
    assert words in kept.said and kept.estimated == []


def test_a_posterior_keeps_its_random_streams_and_a_new_seed_is_noise(project):
    project.define(settings={"prior": "minnesota"})
    project.run(simulated_accounts())
    project.snapshot()
    project.run(revised(simulated_accounts(), 1.001))
    project.snapshot("revised")
    by_revisions = project.compare()["revisions"]

    project.config["seed"] = 2
    project.run()
    assert only(project.compare("revised").head(2), "other") and project.estimated == []
    assert "a new seed accounts for" in project.said and "only the noise of the draws" in project.said

    rows = project.compare()
    assert rows["revisions"].equals(by_revisions) and project.estimated == [("mine", "revisions")]
    assert (rows[["new_periods", "settings"]] == 0).all(axis=None) and (rows["other"].head(2) != 0).all()
    assert "no larger than the noise of the draws" in project.said


def test_a_new_version_is_not_taken_for_a_revision(kept, monkeypatch):
    """The snapshot's estimator is made to have erred by a tenth."""
    real, new = comparison.Snapshot.side, revised(simulated_accounts(quarters=104))

    def from_an_older_version(snapshot, name):
        side = real(snapshot, name)
        numbers = [one | {"estimate": one["estimate"] + 0.1} for one in side.entry["numbers"]]
        return comparison.replace(side, entry=side.entry | {"code": "older", "numbers": numbers})

    monkeypatch.setattr(comparison.Snapshot, "side", from_an_older_version)
    kept.define(settings={"lags": 3})
    kept.config["seed"] = 2
    kept.run(new)
    expected = independent_split(simulated_accounts(), new, 2, 3) + np.array([0.1, 0, 0, 0, 0, -0.1])
    np.testing.assert_allclose(kept.compare().iloc[:, 3:], expected, atol=1e-7)
    assert [stage for _, stage in kept.estimated] == ["version", "revisions", "new_periods"]
    assert "a new seed and version of the software for -0.1" in kept.said


def test_a_change_outside_the_sample_moves_nothing(project):
    project.define(sample={"end": "2009Q4"})
    project.run(simulated_accounts())
    project.snapshot()
    project.run(revised(simulated_accounts(quarters=104), period="2012Q1"))
    assert (project.compare()[PARTS] == 0).all(axis=None)
    assert project.said.endswith("No headline number moved.") and "revised most" not in project.page


def test_a_new_base_year_is_not_called_a_revision(kept):
    rebased = simulated_accounts().assign(value=lambda rows: (1.137 * rows["value"]).round(1))
    kept.run(rebased)
    assert kept.compare()["revisions"].abs().max() < 0.01
    assert "a new base year accounts for" in kept.said and "revisions" not in kept.said
    assert kept.page.count("\N{MULTIPLICATION SIGN} 1.137") == 2 and "revised most" not in kept.page

    kept.run(revised(rebased))
    kept.compare()
    assert "revisions account for" in kept.said and kept.page.count("\N{MULTIPLICATION SIGN} 1.137") == 1
    assert re.findall(r"(\d{4}Q\d): [\d,.]+ to [\d,.]+ \((.*?)\)", kept.page) == [("2005Q1", "+3%")]


def test_another_file_is_new_data_and_no_setting(kept):
    revised(simulated_accounts()).to_csv("second.csv", index=False)
    kept.define(files=[{"path": "second.csv"}])
    kept.run()
    assert only(kept.compare(), "revisions")


def test_units_and_studies_that_came_or_went_are_named(project):
    everyone = simulated_accounts(["DE", "FR", "IT", "ES"])
    project.config["studies"] = ["mine", "still", "dropped"]
    pooled = {"pooling": True}
    project.define(units=["DE", "FR", "IT", "ES"], settings=pooled)
    project.define("still")
    project.define("dropped")
    project.run(everyone[everyone["unit"] != "ES"])
    project.snapshot()

    project.config["studies"] = ["mine", "still", "added"]
    project.define(units=["DE", "FR", "ES"], settings=pooled)
    project.define("added")
    project.run(revised(everyone, unit="IT"))
    rows = project.compare()
    assert project.estimated == [("mine", "revisions"), ("mine", "new_periods")]
    assert "mine: The unit Spain came. The unit Italy went." in project.said
    assert "new data for Spain for" in project.said and "still" not in project.said
    assert "added: This study came" in project.said and "dropped: This study went" in project.said
    mine = rows[rows["study"] == "mine"].groupby("unit").head(1).set_index("unit")
    # Italy is in no series of today's settings, and its revision still reaches the average.
    assert (mine.loc["pooled", PARTS[:3]] != 0).all() and mine.loc["pooled", "other"] == 0
    assert mine.loc["ES"].isna()[["old", *PARTS]].all() and mine.loc["IT"].isna()[["new", *PARTS]].all()


def test_a_specification_that_came_is_named(kept):
    kept.define(variants={"short": {"title": "One lag", "settings": {"lags": 1}}})
    kept.run()
    kept.compare()
    assert "mine: The specification One lag came." in kept.said and kept.estimated == []


def test_a_series_that_only_the_old_settings_read_and_that_is_gone_keeps_its_values(kept):
    kept.define(variables={"g": {"series": "G2", "transform": "log100"}, "y": {"transform": "log100"}})
    kept.run(revised(simulated_accounts()).replace({"g": "G2"}))
    assert only(kept.compare(), "settings")
    assert "Today's data lack some series of 'g'" in kept.said


def test_a_step_that_cannot_be_estimated_leaves_its_parts_empty_and_says_why(project):
    project.define(sample={"start": "1990Q1"})
    project.run(simulated_accounts())
    project.snapshot()
    project.define(sample={"start": "1995Q1"})
    project.run(simulated_accounts().query("period >= '1995'"))
    rows = project.compare()
    assert rows[PARTS[:3]].isna().all(axis=None) and (rows["other"] != 0).all()
    assert "could not be estimated" in project.said and "causes that cannot be told apart" in project.said


def test_old_settings_that_are_refused_cost_only_the_split(kept, monkeypatch):
    real = comparison.read_yaml
    monkeypatch.setattr(comparison, "read_yaml", lambda path: real(path) | {"retired": 1})
    kept.run(revised(simulated_accounts()))
    assert kept.compare()[PARTS[:3]].isna().all(axis=None)
    assert "the old settings are refused" in kept.said and "retired" in kept.said


def test_a_failed_job_leaves_no_earlier_comparison_behind(kept, monkeypatch):
    kept.compare()
    kept.run(revised(simulated_accounts(quarters=104)))
    monkeypatch.setattr("fiscalflow.commands.compare.call_snakemake", lambda *_, **__: 1)
    with pytest.raises(comparison.FiscalflowError, match="the job compare_mine_revisions did not finish"):
        kept.compare()
    assert not list(Path("results/archive/comparison").iterdir())
