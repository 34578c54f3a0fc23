"""A project folder with the results of two made-up studies, written by the real writers."""

import contextlib
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fiscalflow.exhibits import style
from fiscalflow.exhibits.records import Absent, Figure, Table
from fiscalflow.exhibits.render.writer import write_exhibits
from fiscalflow.models.bands import Band
from fiscalflow.notes import Note
from fiscalflow.panels.panel import Panel, Panels
from fiscalflow.report.assemble import assemble, assemble_study
from fiscalflow.report.notices import Notice
from fiscalflow.results.estimates import Recorder
from fiscalflow.results.summary import Multiplier, Score, Summary
from fiscalflow.series import Origin, TidySeries
from fiscalflow.studies.registry import open_project

MARKUP = '</script><b id="from-text">&amp; "quoted"</b>'
SLOPES = {"US": 0.1, "US-CA": 0.2, "US-TX": -30.0, "DE": 0.004}
PUBLISHED = """exhibit,item,published,kind,note
table_1,"GDP, impact",0.50,number,
table_1,"GDP, peak",1.00,number,Misprinted as 10.0
table_1,"Tax, impact",-0.70,number,
table_1,"Tax, peak",2.00,number,
text,Output rises,+,sign,
table_9,Never estimated,4..8,range,
"""
SCORES = [
    Score("table_1", "GDP, impact", 0.51),
    Score("table_1", "GDP, peak", 1.2, note="Data revision"),
    Score("table_1", "Tax, impact", 0.3, note="=1+1"),
    Score("table_1", "Tax, peak", 2.0, comparable=False, note="Other window"),
    Score("text", "Output rises", 0.4, 0.1, 0.9, spec="main"),
]
OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
NOTICES = [
    *(
        Notice("missing", f"fred/S{n}.csv", "refused", "Table 5", f"https://example.org/{n}")
        for n in range(190)
    ),
    Notice("frozen", "cpi for ES", "It ends in 2021", link="javascript:alert(1)"),
]


def _estimates():
    recorder = Recorder()
    for unit, slope in SLOPES.items():
        path = slope * np.arange(5.0)[:, None, None] * np.array([[1.0, -1.0], [2.0, -2.0]])
        band = Band(estimate=path, sd=path * 0, lower=path - abs(slope), upper=path + abs(slope))
        spec = "euro" if unit == "DE" else "main"
        limit = {"limit": 3} if unit == "DE" else {}
        recorder.responses(spec, unit, ["spending", "tax"], ["gdp", MARKUP], band, "percent", **limit)
    recorder.note("main", "A substitute price index.", "From /home/ann/My data/prices.xlsx.")
    recorder.warn("main", Note("Few draws were accepted in Texas.", remedy="Set draws: 9000."), unit="US-TX")
    recorder.warn("main", "The tax effect is fragile.", topic="tax")
    recorder.skip("authors", "no series 'authors_gdp' for US")
    return recorder.finish()


def _exhibits(estimates):
    frame = pd.DataFrame({"Row": ["=HYPERLINK(1)", "#N/A", MARKUP], "Value": [-0.123456, np.nan, np.inf]})
    yield Table(name="table_1", title=MARKUP, frame=frame, specs=("main",), unrelated=("tax",))
    figure, axes = style.grid(x="Years", y="Percent")
    style.response(axes[0, 0], estimates.response("main", "US", "spending", "gdp"), "Median", "68% band")
    yield Figure(name="figure_1", title="Output", figure=figure, specs=("main",), notes=(MARKUP,))
    yield Table(name="table_1_latest", title="Newest data", frame=frame.head(1))
    for country in ("Austria", "Belgium"):
        figure, axes = style.grid()
        style.line(axes[0, 0], [0, 1], [1, 0])
        yield Figure(name=f"figure_{country}", title=country, figure=figure, group="Sheets", choice=country)
    yield Absent(name="figure_2", title="Cash data", reason="the cash series are not public")
    yield Absent(name="figure_3", title="Authors' data", reason="Skipped: no series 'authors_gdp' for US.")
    wide = pd.DataFrame(np.ones((2, 25)), columns=[f"Quarter {n}" for n in range(25)])
    yield Table(name="table_with_a_name_too_long_for_a_sheet", title="Wide", frame=wide)
    yield Table(name="table_with_a_name_too_long_for_a_sheet_too", title="Empty", frame=wide.head(0))


def _write_study(layout, name, simulated):
    periods = pd.period_range("1990", "1999", freq="Y")
    described = {"areas": ["US"], "kind": "flow", "units": "millions", "provider": "fred", "file": "a.csv"}
    origins = [
        Origin(variable, title=variable, code=code, citation="An agency", retrieved="2024-05-06", **described)
        for variable, code in (("gdp", "GDPCODE"), ("unused", "UNUSEDCODE"))
    ]
    rows = pd.DataFrame({"unit": "US", "period": periods.astype(str), "variable": "gdp", "value": 1.0})
    states = [replace(origins[0], areas=[f"US-{state}"], code=f"{state}GSP") for state in ("CA", "TX")]
    others = [rows.assign(variable="unused"), *(rows.assign(unit=origin.areas[0]) for origin in states)]
    TidySeries(pd.concat([rows, *others]), origins + states).save(layout.series(name))
    panel = Panel(
        {"US": pd.DataFrame({"gdp": 1.0}, index=periods[2:])}, {"gdp": "log"}, [], origins[:1] + states
    )
    panels = Panels({"main": panel})
    panels.save(layout.panels(name))
    estimates = _estimates()
    built_from = {"seed": 4321, "settings": {"window": {"start": "1992"}}}
    if name == "mine":
        simulated = False
    estimates.save(layout.study(name), built_from)
    if name == "paper":
        summary = Summary(
            "Author (2000)",
            "What does spending do?",
            "Output rises by 0.40.",
            multipliers=[
                Multiplier("spending", "US", "1992-99", "Peak", "Dollars per dollar", 1.2, -50, 1.5)
            ],
            scores=SCORES,
            picker_specs=["main", "euro", "authors"],
            band="68% band",
            score_basis="Scored on revised data.",
            labels={"gdp": "Output"},
            plain_answer="Spending raises output.",
            trust="The sample is short.",
            headline_exhibit="figure_1",
        )
        write_exhibits(layout.study(name), _exhibits(estimates), summary, estimates, simulated, panels=panels)
    else:
        write_exhibits(layout.study(name), [], Summary(MARKUP, MARKUP, MARKUP), estimates, simulated)


def _assembled(root, data):
    with contextlib.chdir(root):
        for folder in ("studies", "published"):
            Path("config", folder).mkdir(parents=True)
        Path("config/published/paper.csv").write_text(PUBLISHED)
        for name in ("paper", "mine"):
            Path(f"config/studies/{name}.yaml").touch()
        project = open_project({"data": data, "studies": ["paper", "mine"]})
        for name in project.study_names:
            _write_study(project.layout, name, simulated=data == "demo")
        assemble(project)
        assemble_study(project, "paper", NOTICES)
    return root / project.layout.results


@pytest.fixture(scope="session")
def results(tmp_path_factory):
    return _assembled(tmp_path_factory.mktemp("real"), "live")


@pytest.fixture(scope="session")
def demo_results(tmp_path_factory):
    return _assembled(tmp_path_factory.mktemp("simulated"), "demo")


@pytest.fixture(scope="session")
def markup():
    """Text of the made-up studies that must never be read as HTML."""
    return MARKUP


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="needs playwright")
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not program:
        pytest.skip("needs Chromium on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=OFFLINE)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a copy of the page alone in a folder. Any console message or request fails the test."""
    page, complaints = browser.new_page(offline=True), []
    copy = tmp_path / "report.html"
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on(
        "request", lambda r: r.url.startswith(("data:", "blob:", copy.as_uri())) or complaints.append(r.url)
    )

    def opened(folder, size=None, at=""):
        shutil.copy(folder / "report.html", copy)
        page.set_viewport_size(size or {"width": 1440, "height": 900})
        page.goto(copy.as_uri() + at)
        return page

    yield opened
    page.close()
    assert complaints == []
