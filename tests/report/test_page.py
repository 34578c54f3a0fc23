"""The page in headless Chromium, opened as a local file."""

import io
import re
from importlib.metadata import version

import numpy as np
import pandas as pd
import pytest
from PIL import Image, ImageFilter

from fiscalflow.exhibits import style
from fiscalflow.exhibits.render.figure_options import FigureOptions
from fiscalflow.exhibits.render.figures import write_figure

pytestmark = pytest.mark.slow

PHONE, DESKTOP = {"width": 375, "height": 700}, {"width": 1440, "height": 900}


def shown(page, selector=".view"):
    return page.locator(f"{selector}:visible").evaluate_all("all => all.map(node => node.id)")


def unfold(page):
    page.locator("main details").evaluate_all("all => all.forEach(details => details.open = true)")


def test_it_opens_on_the_brief_alone(visit, results):
    page = visit(results)
    assert shown(page) == ["brief"]
    assert re.search(r"live downloads.*end in 1999\. Retrieved on 2024-05-06", page.inner_text("#data-kind"))
    assert "cannot give 4 exhibits or specifications" in page.inner_text("#data-kind")
    card = page.locator(".finding").first
    for fact in (
        "Spending raises output.",
        "Trust: The sample is short.",
        "3/4 near",
        "2 warnings",
        "3 omitted",
    ):
        assert fact in card.inner_text()
    assert card.locator("img").evaluate("image => image.naturalWidth") > 0
    dot, zero = (
        page.locator(f".overview {mark}").get_attribute(at)
        for mark, at in (("circle", "cx"), (".zero", "x1"))
    )
    one = page.locator(".overview .axis text").filter(has_text=re.compile("^1$")).get_attribute("x")
    dot, zero, one = (float(text.rstrip("%")) for text in (dot, zero, one))
    assert (dot - zero) / (one - zero) == pytest.approx(1.2, abs=0.01)
    assert "imulated" not in page.inner_text("body")


def test_the_other_views_hold_the_definitions_and_the_sources(visit, results):
    page = visit(results, at="#multipliers")
    assert "Dollars per dollar" in page.inner_text("#multipliers")
    page.click("nav >> text=Data and software")
    states, series = page.locator(".series tbody tr").all_inner_texts()
    assert "CAGSP and 1 alike" in states
    assert all(fact in series for fact in ("FRED", "GDPCODE", "1990 to 1999", "2024-05-06", "Author (2000)"))
    assert all(
        fact in page.inner_text("#data") for fact in ("An agency", "seed 4321", f"numpy {version('numpy')}")
    )


def test_a_study_leads_with_its_headline_and_back_retraces_every_step(visit, results):
    page = visit(results, {"width": 1000, "height": 400})
    page.locator(".finding h2 a").first.scroll_into_view_if_needed()
    page.evaluate("scrollBy(0, 30)")
    left_at = page.evaluate("scrollY")
    page.locator(".finding h2 a").first.click()
    assert (shown(page), shown(page, ".variant")) == (["study-paper"], ["paper-figure_1"])
    assert page.title().startswith("Author (2000)")
    page.click("summary >> text=Sheets")
    page.click(".choices >> text=Belgium")
    assert shown(page, ".variant") == ["paper-figure_1", "paper-figure_Belgium"]
    assert page.url.endswith("#paper-figure_Belgium")
    page.go_back()
    assert shown(page, ".variant") == ["paper-figure_1", "paper-figure_Austria"]
    page.go_back()
    assert shown(page) == ["brief"]
    assert page.evaluate("scrollY") == left_at > 0


@pytest.mark.parametrize(
    ("address", "expected"), [("#paper-table_1_latest", "#paper-table_1_latest"), ("#%zz", "#brief h1")]
)
def test_a_shared_link_opens_on_what_it_names(visit, results, address, expected):
    page = visit(results, at=address)
    assert 0 <= page.locator(expected).bounding_box()["y"] < DESKTOP["height"] - 50


def test_a_note_stands_once_and_is_a_click_from_where_it_applies(visit, results):
    page = visit(results, at="#paper-table_1")
    for text in ("A substitute price index", "Few draws were accepted", "authors_gdp", "Misprinted as 10.0"):
        assert page.text_content("#study-paper").count(text) == 1
    assert "/home/ann" not in page.content()
    page.click("#paper-table_1 > .notes:not(.sources) summary")
    notes = page.inner_text("#paper-table_1")
    assert all(text in notes for text in ("Few draws", "A substitute price index. From prices.xlsx."))
    assert "tax effect is fragile" not in notes
    assert "for US. Not shown: Figure 3." in page.text_content("#omitted-paper")


def test_links_lead_somewhere_images_load_and_text_stays_text(visit, results, markup):
    page = visit(results)
    targets = page.locator("a").evaluate_all("all => all.map(a => a.getAttribute('href'))")
    names = page.locator("[id]").evaluate_all("all => all.map(node => '#' + node.id)")
    assert set(targets) <= set(names)
    assert len(set(names)) == len(names)
    assert page.locator("img").evaluate_all("all => all.map(image => image.naturalWidth > 0)") == [True] * 4
    assert "#from-text" not in names
    assert page.text_content("#study-mine h2") == markup


def test_the_scorecard_filters_and_leads_to_the_comparison(visit, results):
    page = visit(results, at="#scorecard")
    items = page.locator("#scorecard tr:visible .item")
    assert page.inner_text("#scorecard tfoot").split() == ["Total", "2", "1", "1", "2", "6"]
    assert items.count() == 6
    page.fill("[name=words]", "table 1 gdp")
    assert items.all_inner_texts() == ["GDP, impact", "GDP, peak"]
    page.select_option("[name=verdict]", "close")
    page.reload()
    assert items.all_inner_texts() == ["GDP, peak"]
    page.click("#scorecard .rows a:visible")
    assert page.inner_text(".landed").startswith("1.20")
    assert 0 < page.locator(".landed").bounding_box()["y"] < DESKTOP["height"]
    ours, paper = page.locator("#paper-table_1 .grid tbody").first.locator("tr").all_inner_texts()
    assert re.findall(r"\d\.\d\d", ours) == ["0.51", "1.20"]
    assert re.findall(r"\d\.\d\d", paper) == ["0.50", "1.00"]
    assert "Misprinted as 10.0" in page.inner_text("#paper-table_1")
    page.go_back()
    assert items.all_inner_texts() == ["GDP, peak"]


def test_the_keyboard_reaches_a_variant(visit, results):
    page = visit(results)

    def press_enter_on(text):
        for _ in range(30):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.textContent").startswith(text):
                return page.keyboard.press("Enter")
        pytest.fail(f"Tab never reaches {text}")

    press_enter_on("Author (2000)")
    assert page.evaluate("document.activeElement.matches('#study-paper h2')")
    press_enter_on("Table 1")
    press_enter_on("Latest")
    assert "paper-table_1_latest" in shown(page, ".variant")


def test_one_studys_page_opens_with_what_is_missing_in_a_few_lines(visit, results):
    page = visit(results / "paper")
    assert page.inner_text("h1") == "Author (2000)"
    assert "and 186 more. Table 5." in page.inner_text("#missing")
    assert "cpi for ES. It ends in 2021." in page.inner_text("#frozen")
    assert page.locator("#frozen").bounding_box()["y"] < 200
    assert page.locator("#missing a[href^=https]").count() == page.locator(".banner a").count() == 190
    assert "paper/tables.xlsx" in page.text_content("main")
    assert (results / "paper/tables.xlsx").exists()
    assert "scorecard.csv" not in page.text_content("main")


def test_the_picker_draws_the_chosen_units_responses(visit, results):
    picker = visit(results, at="#picker-paper").locator("#picker-paper")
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

    picker.locator(".notes:not(.sources) summary").click()
    assert panel.inner_text().split()[:2] == ["Output", "percent"]
    assert value_drawn_last("estimate") == pytest.approx(0.4)
    assert "Few draws" not in picker.inner_text()
    choose(unit="Texas", shock="tax", other="California")
    assert value_drawn_last("estimate") == pytest.approx(120)
    assert value_drawn_last("other") == pytest.approx(-0.8)
    assert all(words in picker.inner_text() for words in ("68% band", "Few draws", "substitute price index"))
    choose(unit="Germany")  # only in the other specification
    assert value_drawn_last("estimate") == pytest.approx(-0.008)  # it is reliable up to horizon 2
    assert value_drawn_last("doubtful") == pytest.approx(-0.016)
    assert "Not reliable" in picker.inner_text()
    assert "substitute price index" not in picker.inner_text()


def test_every_view_is_readable_at_phone_width(visit, results):
    page = visit(results, PHONE)
    unfold(page)
    for link in page.locator("nav a").all():
        page.click("nav summary")
        link.click()
        assert shown(page) == [link.get_attribute("href")[1:]]
        assert not link.is_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        assert 40 < page.locator(".title:visible").bounding_box()["y"] < 100
    sizes = page.locator("main p, td").evaluate_all("all => all.map(n => getComputedStyle(n).fontSize)")
    assert min(float(size.removesuffix("px")) for size in sizes) >= 12


def test_printing_unfolds_everything_and_cuts_off_no_column(visit, results):
    page = visit(results, {"width": 680, "height": 900})  # A4 less its margins
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    assert not page.locator("nav").is_visible()
    assert page.locator(":is(.view, .variant):visible").count() == page.locator(".view, .variant").count()
    assert "window.start" in page.inner_text("#data")
    edges = page.locator("table").evaluate_all("all => all.map(t => t.getBoundingClientRect().right)")
    assert max(edges) <= 681
    page.evaluate("location.hash = 'study-paper'")
    page.locator("#brief").wait_for(state="hidden")
    assert shown(page) == ["study-paper"]


def test_the_demos_page_says_simulated_and_shows_no_score(visit, demo_results):
    page = visit(demo_results)
    assert "simulated" in page.title()
    assert "Simulated data" in page.inner_text("header")
    assert "The sample is short" not in page.inner_text("#findings")
    captions = page.locator("#study-paper :is(figcaption h3, .legend)").all_text_contents()
    assert all("simulated" in text for text in captions)
    assert page.locator("#scorecard, .comparison, .mark").count() == 0
    page.click("nav [href='#study-mine']")
    assert "imulated" not in page.inner_text("#study-mine")  # a user's study of real files


def test_the_scorecard_gives_each_rows_reason_or_says_that_it_has_none(visit, results):
    page = visit(results, PHONE, "#scorecard")
    items, reasons = (page.locator(f"#scorecard td.{name}").all_text_contents() for name in ("item", "why"))
    assert dict(zip(items, reasons, strict=True)) == {
        "GDP, impact": "",
        "GDP, peak": "Data revision.",
        "Tax, impact": "=1+1.",
        "Tax, peak": "Other window.",
        "Output rises": "",
        "Never estimated": "This run gives no estimate of it.",
    }
    page.select_option("[name=verdict]", "close")
    assert page.locator("#scorecard td.why:visible").all_inner_texts() == ["Data revision."]


def test_a_figures_numbers_download_and_its_series_lead_to_their_agency_code_and_date(visit, results):
    page = visit(results, PHONE, "#paper-figure_1")
    with page.expect_download() as saving:
        page.click("#paper-figure_1 .download")
    assert saving.value.suggested_filename == "paper-figure_1.csv"
    assert saving.value.path().read_bytes() == (results / "paper/figures/figure_1.csv").read_bytes()
    line = pd.read_csv(saving.value.path()).query("series == 'Median'")
    assert line["y"].tolist() == pytest.approx([0, 0.1, 0.2, 0.3, 0.4])
    page.click("#paper-figure_1 .sources >> text=Source: An agency")
    page.locator("#paper-figure_1 .sources a").first.click()
    assert all(fact in page.inner_text(".landed") for fact in ("An agency", "GDPCODE", "2024-05-06"))
    assert 0 < page.locator(".landed").bounding_box()["y"] < PHONE["height"]


def test_a_warning_says_what_it_means_and_folds_the_setting_away(visit, results):
    page = visit(results, at="#cautions-paper")
    assert "Few draws were accepted" in page.inner_text("#cautions-paper")
    assert "9000" not in page.inner_text("main")
    page.click("#cautions-paper >> text=What to set")
    assert "Set draws: 9000." in page.inner_text("#cautions-paper")


def test_the_chosen_unit_is_in_the_address_and_its_paths_download(visit, results):
    page = visit(results, at="#picker-paper")
    page.select_option("#picker-paper [name=unit]", label="Texas")
    page.select_option("#picker-paper [name=shock]", label="tax")
    assert "#picker-paper?unit=US-TX" in page.url
    page.reload()
    assert re.search("Shock: tax.*Texas", page.text_content("#picker-paper .legend"))
    with page.expect_download() as saving:
        page.click("#picker-paper .download-drawn")
    path = pd.read_csv(saving.value.path()).query("variable == 'Output'")
    assert (set(path["unit"]), path["estimate"].tolist()) == ({"US-TX"}, [0, 30, 60, 90, 120])


@pytest.mark.parametrize(
    ("address", "named"), [("#paper-table_7", "table_7"), ("#picker-paper?unit=XX", "XX")]
)
def test_an_unknown_address_says_so(visit, results, address, named):
    page = visit(results, PHONE, address)
    assert re.search(f"This report has no .*{named}", page.inner_text("#unknown"))
    assert 30 < page.locator("#unknown").bounding_box()["y"] < 200
    page.click("nav summary")
    page.click("nav >> text=Scorecard")
    assert not page.locator("#unknown").is_visible()


@pytest.mark.parametrize("size", [PHONE, DESKTOP])
def test_a_menu_that_is_put_away_offers_itself_again(visit, results, size):
    page = visit(results, size, "#data")
    page.evaluate("contents.open = false; scrollTo(0, 400)")
    assert "Menu" in page.evaluate("getComputedStyle(contents.firstElementChild, '::after').content")
    button = page.locator("nav summary").bounding_box()
    page.mouse.click(button["x"] + button["width"] - 20, button["y"] + 10)
    assert page.locator("nav >> text=Scorecard").is_visible()


def test_the_pages_picture_is_matplotlibs_but_for_the_typeface(browser, tmp_path):
    def pixels(options, slope):
        figure, axes = style.grid(1, 2)
        for panel in axes.flat:
            style.band(panel, [0, 4, 9], [-1, 0, -3], [2, 3, 1], style=1)
            style.line(panel, [0, 4, 9], [0, slope, -1])
            panel.bar([2], [1])
            panel.plot([6], [1], "o")
        svg = write_figure(tmp_path / "a", figure, "Title", [], options)["svg"]
        page.set_content(f"<style>text {{ display: none }}</style>{svg[svg.index('<svg') :]}")
        picture = Image.open(io.BytesIO(page.locator("svg").screenshot())).convert("L")
        return np.asarray(picture.filter(ImageFilter.GaussianBlur(2)), int)

    page = browser.new_page(offline=True)
    matplotlibs = pixels(FigureOptions(exported=True), 2)
    assert np.abs(pixels(FigureOptions(), 2) - matplotlibs).max() < 25
    assert np.abs(pixels(FigureOptions(), 1.8) - matplotlibs).max() > 25
