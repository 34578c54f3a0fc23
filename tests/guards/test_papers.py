"""The papers' studies screen their panels too."""

import pandas as pd
import pytest
from pasting import from_yaml
from support import study_panels

pytestmark = pytest.mark.slow


def outliers(panels):
    return sorted(text for text in panels.warnings if text.startswith("Outliers"))


def mistyped(archive, folder, unit, period):
    """A file that replaces one country's GDP, with one cell ten times too large."""
    rows = pd.read_csv(archive / "series/countries.csv").query("variable == 'gdp' and unit == @unit")
    rows.assign(value=rows["value"].mask(rows["period"] == period, 10 * rows["value"])).to_csv(
        folder / "gdp.csv", index=False
    )
    return {"files": [str(folder / "gdp.csv")]}


@pytest.mark.parametrize(
    ("study", "unit", "period", "settings"),
    [
        ("afonso_sousa", "IT", "1997Q3", {"countries": ["IT"], "latest": False}),
        ("canova_pappa", "ES", "2005Q3", {"states": []}),
    ],
)
def test_a_mistyped_cell_is_named_and_its_setting_works(
    demo_archive, tmp_path, study, unit, period, settings
):
    settings = settings | mistyped(demo_archive, tmp_path, unit, period)
    found = outliers(study_panels(study, demo_archive, **settings)[1])
    assert found and all(f"for {unit} in {period}" in text for text in found)
    widest = max(found, key=len)
    assert not outliers(study_panels(study, demo_archive, **settings, **from_yaml(widest, "exclude"))[1])


def test_thams_offers_exclude_only_for_the_samples_that_it_reaches(demo_archive, tmp_path):
    settings = {"countries": ["ES"]} | mistyped(demo_archive, tmp_path, "ES", "1997Q3")
    panels = study_panels("thams", demo_archive, **settings)[1]
    (latest,), (papers,) = outliers(panels["var_es_latest"]), outliers(panels["var_1986_1998"])
    assert "exclude" not in papers and "'windows'" in papers
    panels = study_panels("thams", demo_archive, **settings, **from_yaml(latest, "exclude"))[1]
    assert not outliers(panels["var_es_latest"]) and outliers(panels["var_1986_1998"]) == [papers]


def test_the_tax_rebate_of_1975_is_an_outlier_only_without_its_dummies(real_archive):
    settings = {"latest": {"enabled": False}}
    assert not outliers(study_panels("blanchard_perotti", real_archive, **settings)[1])
    (warning,) = outliers(study_panels("blanchard_perotti", real_archive, event=None, **settings)[1])
    assert "'tax' for US in 1975Q2" in warning
