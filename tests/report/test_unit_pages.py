"""A study of several countries: its ranking, its map and its pages, in headless Chromium."""

import contextlib
import io
import json
import re
from datetime import date

import pandas as pd
import pypdfium2 as pdfium
import pytest
from written_study import few_of_europe, write_study

from fiscalflow.geography import unit_name

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("unit_pages")]

UNITS = ["AT", "DE", "ES", "FI", "IT", "PL", "PT"]
PHONE = {"width": 375, "height": 700}


@pytest.fixture(scope="module")
def europe(tmp_path_factory, demo_archive):
    with contextlib.chdir(tmp_path_factory.mktemp("europe")):
        return write_study(few_of_europe(UNITS, data="archive", archive=str(demo_archive)), "europe")


def entry(folder, name):
    return next(
        e for e in json.loads((folder / "exhibits.json").read_text())["exhibits"] if e["name"] == name
    )


@pytest.mark.parametrize(("figure", "label"), [("figure_map", "PT"), ("figure_ranking", "Portugal")])
def test_a_click_on_a_countrys_name_in_the_picture_opens_its_page(visit, europe, figure, label):
    svg = entry(europe, figure)["svg"]
    left, top, width, height = map(float, re.search(r'viewBox="([^"]+)"', svg)[1].split())
    x, y = map(float, re.search(rf'<text x="([-\d.]+)" y="([-\d.]+)"[^>]*>{label}\*?<', svg).groups())
    page = visit(europe, at=f"#europe-{figure}")
    box = page.locator(f"#europe-{figure} img").bounding_box()
    page.mouse.click(
        box["x"] + box["width"] * (x - 3 - left) / width, box["y"] + box["height"] * (y - 2 - top) / height
    )
    assert page.inner_text(".title:visible").startswith("Portugal")
    assert page.url.endswith("#europe-figure_page_PT")


def test_a_page_is_text_that_reads_on_a_phone(visit, europe):
    page = visit(europe, PHONE, "#europe-figure_page_IT")
    words = page.inner_text(".sheet:visible").replace("\N{MINUS SIGN}", "-")
    assert all(paragraph in words for paragraph in entry(europe, "figure_page_IT")["page"]["paragraphs"])
    assert "Plan: debt ratio" in words
    assert page.locator(".sheet img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    heights = page.locator(".sheet:visible text").evaluate_all(
        "all => all.map(t => t.getBoundingClientRect().height)"
    )
    assert min(heights) >= 12


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_a_page_prints_on_one_sheet_even_with_long_notes(visit, europe, paper):
    page = visit(europe, at="#europe-figure_page_IT")
    page.evaluate("document.querySelector('.current .notes p').append('A long note. '.repeat(300))")
    (sheet,) = pdfium.PdfDocument(io.BytesIO(page.pdf(format=paper)))
    words = sheet.get_textpage().get_text_range()
    assert all(text in words for text in ("Italy", "Plan: debt ratio", "Sources."))
    assert "Portugal" not in words


def test_the_table_of_paths_labels_the_estimates_that_the_run_made(europe):
    paths = pd.read_csv(europe / "tables/table_page_paths.csv")
    assert set(paths["unit"]) == set(UNITS)
    assert not paths[["title", "series", "x_axis", "y_axis"]].isna().any(axis=None)
    italy = paths[paths["unit"] == "IT"]
    multipliers = pd.read_parquet(europe / "details/cumulative_multipliers.parquet").set_index("unit")
    drawn = italy[italy["title"] == "Cumulative multiplier"].set_index("series")
    assert drawn.loc["Average", "y"].tolist() == pytest.approx(multipliers.loc["pooled", "estimate"].tolist())
    assert drawn.loc["Italy, shrunk", "upper"].tolist() == pytest.approx(
        multipliers.loc["IT", "upper"].tolist()
    )
    excluded = italy.loc[italy["series"] == "Excluded periods", "x"]
    assert (excluded.min(), excluded.max()) == (2020, 2021.75)
    assert set(italy.loc[italy["title"] == "Plan: output", "x_axis"]) == {"Quarters from its start"}


def test_the_brief_shows_every_country(visit, europe):
    page = visit(europe)
    named = page.locator(".overview :is(.unit title, .lacking)").all_text_contents()
    assert all(sum(unit_name(unit) in text for text in named) == 1 for unit in UNITS)
    assert page.locator("#advice").count() == 0  # the data are simulated
    assert f"Built on {date.today()}" in page.inner_text("#data-kind")
