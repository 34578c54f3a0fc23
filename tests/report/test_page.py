"""The page in headless Chromium, opened as a local file."""

import re
import shutil

import pytest

PHONE, DESKTOP = {"width": 375, "height": 700}, {"width": 1440, "height": 900}
OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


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
    page.on("request", lambda r: r.url.startswith(("data:", copy.as_uri())) or complaints.append(r.url))

    def opened(folder, size=DESKTOP):
        shutil.copy(folder / "report.html", copy)
        page.set_viewport_size(size)
        page.goto(copy.as_uri())
        return page

    yield opened
    page.close()
    assert complaints == []


def test_it_opens_with_the_findings_and_ends_with_the_sources(visit, results):
    page = visit(results)
    sections = page.locator("main > section").evaluate_all("all => all.map(section => section.id)")
    assert sections[:6] == ["findings", "scorecard", "cautions", "multipliers", "study-paper", "study-mine"]
    assert re.search(r"live downloads.*end in 1999\. Retrieved on 2024-05-06", page.inner_text("#data-kind"))
    assert "Output rises by 0.40." in page.inner_text("#findings")
    assert page.inner_text("#scorecard tfoot").split() == ["Total", "2", "1", "1", "2", "6"]
    for caution in ("Few draws were accepted", "authors_gdp", "the cash series are not public"):
        assert caution in page.inner_text("#cautions")
    assert "Dollars per dollar" in page.inner_text("#multipliers")
    states, series = page.locator(".series tbody tr").all_inner_texts()
    assert "CAGSP and 1 alike" in states
    assert all(fact in series for fact in ("FRED", "GDPCODE", "1990 to 1999", "2024-05-06", "Author (2000)"))
    assert "An agency" in page.inner_text(".citations")
    assert "seed 4321 and numpy 9.8.7" in page.inner_text("#software")
    assert "imulated" not in page.inner_text("body")


def test_a_caution_is_listed_once_and_printed_only_where_it_applies(visit, results):
    page = visit(results)
    listed = page.locator("#cautions-paper + dl").inner_text()
    assert listed.count("authors_gdp") == 1
    assert "for US. Not shown: Figure 3." in listed
    assert "tax effect is fragile" in listed
    assert "Few draws" in page.inner_text("#paper-table_1")
    assert "tax effect is fragile" not in page.inner_text("#paper-table_1")
    assert "Scored on revised data." in page.inner_text("#scorecard")


def test_links_lead_somewhere_images_load_and_text_stays_text(visit, results, markup):
    page = visit(results)
    targets = page.locator("a").evaluate_all("all => all.map(a => a.getAttribute('href'))")
    names = page.locator("[id]").evaluate_all("all => all.map(node => '#' + node.id)")
    assert set(targets) <= set(names)
    assert len(set(names)) == len(names)
    assert page.locator("img").evaluate_all("all => all.map(image => image.naturalWidth)") == [1200]
    assert "#from-text" not in names
    assert page.inner_text("#study-mine h2") == markup


def test_ours_stands_beside_published_and_latest_beside_the_papers_window(visit, results):
    page = visit(results)
    own, latest = (page.locator(f"#paper-table_1{suffix}").bounding_box() for suffix in ("", "_latest"))
    assert own["y"] == latest["y"]
    assert own["x"] + own["width"] <= latest["x"]
    ours, paper = page.locator("#paper-group-table_1 .grid tbody").first.locator("tr").all_inner_texts()
    assert re.findall(r"\d\.\d\d", ours) == ["0.51", "1.20"]
    assert re.findall(r"\d\.\d\d", paper) == ["0.50", "1.00"]
    assert "Misprinted as 10.0" in page.inner_text("#paper-group-table_1")
    assert "Never estimated" in page.text_content("#paper-group-table_9")


def test_the_picker_draws_the_chosen_units_responses(visit, results):
    picker = visit(results).locator("#picker-paper")
    panel = picker.locator(".panels figure").first

    def choose(**choices):
        for name, label in choices.items():
            picker.locator(f"[name={name}]").select_option(label=label)

    def value_drawn_last(line):
        """Read the line's end off the vertical axis, as a reader would."""
        height = float(panel.locator(f"path.{line}").get_attribute("d").rpartition(",")[2])
        ticks = panel.locator("text[text-anchor=end]").all()
        (a, at_a), (b, at_b) = (
            (float(tick.text_content().replace("\N{MINUS SIGN}", "-")), float(tick.get_attribute("y")) - 4)
            for tick in (ticks[0], ticks[-1])
        )
        return a + (b - a) * (height - at_a) / (at_b - at_a)

    assert panel.inner_text().split()[:2] == ["Output", "percent"]
    assert value_drawn_last("estimate") == pytest.approx(0.4)
    assert "Few draws" not in picker.inner_text()
    choose(unit="Texas", shock="tax", other="California")
    assert value_drawn_last("estimate") == pytest.approx(120)
    assert value_drawn_last("other") == pytest.approx(-0.8)
    assert all(words in picker.inner_text() for words in ("68% band", "Few draws", "substitute price index"))
    choose(unit="Germany")  # only in the other specification
    assert value_drawn_last("estimate") == pytest.approx(-0.016)
    assert "substitute price index" not in picker.inner_text()


def test_it_is_readable_at_phone_width(visit, results):
    page = visit(results, PHONE)
    page.locator("main details").evaluate_all("all => all.forEach(details => details.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    sizes = page.locator("main p, td").evaluate_all("all => all.map(n => getComputedStyle(n).fontSize)")
    assert min(float(size.removesuffix("px")) for size in sizes) >= 12
    page.click("nav summary")
    page.click("nav >> text=Data appendix")
    assert not page.locator("nav ol").first.is_visible()
    assert 0 < page.locator("#data h2").bounding_box()["y"] < 200


def test_printing_unfolds_everything_and_cuts_off_no_column(visit, results):
    page = visit(results, {"width": 680, "height": 900})  # A4 less its margins
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    assert not page.locator("nav").is_visible()
    assert "window.start" in page.inner_text("#software")
    edges = page.locator("table").evaluate_all("all => all.map(t => t.getBoundingClientRect().right)")
    assert max(edges) <= 681


def test_the_demos_page_says_simulated_and_shows_no_score(visit, demo_results):
    page = visit(demo_results)
    assert "simulated" in page.title()
    assert "Simulated data" in page.inner_text("header")
    assert all(
        "simulated" in text for text in page.locator("#study-paper :is(h3, .legend)").all_inner_texts()
    )
    assert page.locator("#scorecard, .comparison, .mark").count() == 0
    assert "imulated" not in page.inner_text("#study-mine")  # a user's study of real files
