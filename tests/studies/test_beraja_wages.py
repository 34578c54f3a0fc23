import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from acs_records import people, write_zip

from fiscalflow.errors import DataError
from fiscalflow.geography import STATES, STATES_AND_DC
from fiscalflow.panels.panel import Panels
from fiscalflow.sources.pums import read_workers
from fiscalflow.studies.beraja.settings import Settings
from fiscalflow.studies.beraja.wages import adjusted_wages, wage_regression

TEN = Settings(exclude_states=STATES[10:], wages="acs")


def write_year(archive, year):
    """Each state pays 2% more than the one before, and has fewer graduates."""
    for place, (state, name) in enumerate(TEN.pums_files(year).items()):
        rng, fips = np.random.default_rng(place), int(STATES_AND_DC[state].fips)
        write_zip(archive / name, people(rng, 800, fips, year, 0.02 * place, 0.5 - 0.05 * place))


def statsmodels_means(records, weighted):
    """The regression of section 6.3 on records coded as in 2011, written without our reader."""
    rows = records.query("ESR in (1, 2, 4, 5) and WKHP >= 30 and WKW <= 2 and WAGP + SEMP > 0")
    rows = rows.assign(
        wage=np.log((rows.WAGP + rows.SEMP) * rows.ADJINC / 1e6 / rows.WKHP / rows.WKW.map({1: 51, 2: 48.5})),
        hours=(rows.WKHP // 10).clip(upper=6),
        age=rows.AGEP // 5 * 5,
        school=pd.cut(rows.SCHL, [0, 15, 17, 20, 21, 24], labels=False),
        citizen=rows.CIT.replace(2, 1),
        weight=rows.PWGTP if weighted else 1,
    )
    terms = "C(hours, Treatment(4)) + C(age, Treatment(40)) + C(school, Treatment(2)) + C(citizen) + C(RAC1P)"
    fit = smf.wls(f"wage ~ {terms}", rows, weights=rows.weight).fit()
    adjusted = (fit.resid + fit.params["Intercept"]) * rows.weight
    return fit, adjusted.groupby(rows.ST).sum() / rows.weight.groupby(rows.ST).sum()


def assert_matches_statsmodels(records, folder, weighted):
    chunks = read_workers(write_zip(folder / "p.zip", records), 2011, chunk_rows=700)
    found, (fit, means) = wage_regression(chunks, weighted), statsmodels_means(records, weighted)
    effects = np.concatenate(found.effects)
    assert found.observations == fit.nobs
    np.testing.assert_allclose([found.constant, *effects[np.abs(effects) > 0]], fit.params, atol=1e-10)
    np.testing.assert_allclose(found.means[means.index.astype(int)], means, atol=1e-10)


@pytest.mark.parametrize("weighted", [True, False])
def test_the_regression_matches_statsmodels_on_the_real_sample(shared, tmp_path, weighted):
    assert_matches_statsmodels(
        pd.read_csv(shared / "data/extra/acs_pums_2011_sample.csv"), tmp_path, weighted
    )


def test_the_regression_matches_statsmodels_on_simulated_people(tmp_path):
    rng = np.random.default_rng(0)
    records = pd.concat([people(rng, 900, fips, 2011, fips / 50) for fips in (1, 6, 36)], ignore_index=True)
    assert_matches_statsmodels(records, tmp_path, True)


def test_every_years_coding_gives_the_same_wages_and_finds_the_states_premiums(tmp_path):
    wages = []
    for year in (2006, 2008, 2019, 2023):
        write_year(tmp_path, year)
        wages.append(np.log(adjusted_wages(tmp_path, year, TEN)["value"].to_numpy()))
    np.testing.assert_allclose(wages, [wages[0]] * 4)
    np.testing.assert_allclose(wages[0] - wages[0].mean(), 0.02 * (np.arange(10) - 4.5), atol=0.025)


def test_lower_case_headers_blanks_and_a_decimal_factor_are_read(tmp_path):
    records = people(np.random.default_rng(0), 500, 1, 2011)
    other = records.assign(ADJINC=2.0, WKHP=records.WKHP.where(records.ESR != 6, " ")).rename(
        columns=str.lower
    )
    (plain,), (varied,) = (
        read_workers(write_zip(tmp_path / n, r), 2011) for n, r in (("a", records), ("b", other))
    )
    np.testing.assert_allclose(varied.log_wage, plain.log_wage + np.log(2))


@pytest.mark.parametrize(
    ("coded", "read", "change", "message"),
    [
        (2007, 2011, {}, r"row \d+ has WKW \d+, which is not a code"),
        (2011, 2007, {}, r"row \d+ has SCHL"),
        (2011, 2007, {"SCHL": 9}, "in bands"),
        (2011, 2011, {"WAGP": "many"}, "many"),
        (2011, 2011, {"RAC1P": np.nan}, "RAC1P"),
    ],
)
def test_a_file_under_another_coding_is_refused(tmp_path, coded, read, change, message):
    path = write_zip(
        tmp_path / "csv_pal.zip", people(np.random.default_rng(0), 200, 1, coded).assign(**change)
    )
    with pytest.raises(DataError, match=f"csv_pal.zip.*{message}"):
        list(read_workers(path, read))


def test_absent_misplaced_and_broken_files_are_named(tmp_path):
    assert adjusted_wages(tmp_path, 2011, TEN).empty
    write_year(tmp_path, 2011)
    first, second = (tmp_path / name for name in list(TEN.pums_files(2011).values())[:2])
    for damage, message in (
        (lambda: shutil.copy(second, first), "csv_pak.zip holds records from outside Alaska"),
        (lambda: first.write_bytes(first.read_bytes()[:500]), "csv_pak.zip cannot be read"),
        (lambda: write_zip(first, pd.DataFrame({"ST": [2]})), "no column ADJINC or ADJUST"),
        (first.unlink, "lacks csv_pak.zip"),
    ):
        damage()
        with pytest.raises(DataError, match=message):
            adjusted_wages(tmp_path, 2011, TEN)


def test_microdata_are_an_opt_in():
    assert Settings().raw_files() == Settings().derived_series() == []
    files = Settings(wages="acs", latest=False).raw_files()
    assert len(files) == 6 * 48 and "census/pums/2006/csv_pca.zip" in files


def test_snakemake_builds_the_panel_from_microdata(demo_archive, tmp_path):
    archive = shutil.copytree(demo_archive, tmp_path / "archive")
    for year in range(2006, 2010):
        write_year(archive, year)
    (tmp_path / "config" / "studies").mkdir(parents=True)
    (tmp_path / "config" / "studies" / "beraja.yaml").write_text(
        "wages: acs\nlatest: false\nend: 2009\nreport_year: 2009\n"
        f"exclude_states: {list(TEN.exclude_states)}\n"
    )
    command = [sys.executable, "-m", "fiscalflow", "run", "--data", "archive", "--archive", "archive"]
    command += ["--study", "beraja", "--cores", "1", "--", "--until", "build_panels"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    panel = Panels.load(tmp_path / "data/archive/panels/beraja.parquet")["ols"]
    expected = np.log(adjusted_wages(archive, 2007, TEN)["value"])
    np.testing.assert_allclose([frame["wages"].iloc[1] for frame in panel.frames.values()], expected)
    assert any("ACS microdata" in note for note in panel.notes)
