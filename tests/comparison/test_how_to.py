"""The how-to through Snakemake itself, and its page in a browser."""

import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from methods.test_docs import blocks, follow
from report.conftest import browser, visit  # noqa: F401
from updated_project import simulated_accounts

from fiscalflow.config.layout import Layout
from fiscalflow.pipeline.records import NewRecords

HOW_TO = "docs/how-to/the-quarterly-update.md"


@pytest.mark.slow
def test_the_quarterly_update_ends_in_its_sentence(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    keep, update, compare = blocks(HOW_TO, "sh")
    (sentence,) = (" ".join(text.split()) for text in blocks(HOW_TO, "text"))
    follow(keep, monkeypatch)

    copy, refresh = update.splitlines()
    shutil.copy(*copy.split()[1:])
    printed = follow(refresh, monkeypatch)
    assert sentence in printed and re.search(r"deflator .*a new base year", printed)
    assert [path.name for path in Path("logs/archive").glob("compare_*")] == [
        "compare_quarterly_update_revisions.log"
    ]
    assert len(list(Path("snapshots/archive").glob("before-refresh-*"))) == 1

    jobs = NewRecords(Layout("archive"))
    assert follow(compare, monkeypatch).endswith(f"quarterly_update (simulated data): {sentence}\n")
    assert jobs.read() == []
    row = pd.read_csv("results/archive/comparison/changes.csv").iloc[0]
    quoted = map(float, re.findall(r"[-+]?\d\.\d+", sentence)[:4])
    assert list(quoted) == pytest.approx(list(row[["old", "new", "revisions", "new_periods"]]), abs=0.005)


def test_the_page_fits_a_phone_and_draws_the_tables_numbers(kept, visit):  # noqa: F811
    title = "<script>alert(1)</script> & co"
    accounts = simulated_accounts(quarters=110)
    kept.define(title=title, settings={"lags": 3})
    kept.run(accounts.assign(value=accounts["value"] * (1 + 0.01 * (accounts.index % 7 == 0))))
    row = kept.compare().iloc[0]
    Path("shown").mkdir()
    Path("shown/report.html").write_text(kept.page, encoding="utf-8")
    page = visit(Path("shown"), {"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("section h2").inner_text() == title

    waterfall = page.locator(".waterfall").first
    before, now = (dot.bounding_box()["x"] for dot in waterfall.locator("b").all())
    scale = abs((now - before) / (row["new"] - row["old"]))
    widths = [bar.bounding_box()["width"] for bar in waterfall.locator("i").all()]
    parts = row[["revisions", "new_periods", "settings"]]
    assert widths == pytest.approx([scale * abs(part) for part in parts], abs=2.1)
    assert page.locator(".bands").first.locator("i").count() == 2
    assert page.locator(".sheet-charts figure").count() == 4
