"""Figures without title and notes, at a chosen width, with their captions and their numbers."""

import re
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pypdfium2 as pdfium
import pytest
from PIL import Image

import fiscalflow as ff
from fiscalflow.errors import ConfigError
from fiscalflow.exhibits import fonts, style
from fiscalflow.exhibits.records import Figure, without_folders
from fiscalflow.exhibits.render.figure_numbers import first_panel, numbers_of
from fiscalflow.exhibits.render.figure_options import FigureOptions
from fiscalflow.exhibits.render.writer import write_exhibits
from fiscalflow.results.estimates import Recorder
from fiscalflow.results.summary import Summary

PATH = pd.DataFrame({"estimate": [1.0, 0.5, 0.25], "lower": [0.5, 0.0, -1.0], "upper": [2.0, 1.5, 1.0]})


def written(folder, rows=1, columns=2, name="Output", simulated=False, **options):
    figure, axes = style.grid(rows, columns, x="Quarters", y="Percent")
    for panel in axes.flat:
        style.response(panel, PATH, "Median", "68% band")
        panel.set_title(name)
    exhibit = Figure(name="figure_3", title=f"Spending & {name}", figure=figure, notes=("Four lags",))
    chosen = FigureOptions.of(True, **options)
    write_exhibits(folder, [exhibit], Summary("", "", ""), Recorder().finish(), simulated, chosen)
    return folder / "figures" / "figure_3"


def read_pdf(path):
    """Its width in inches and its text, checking that no letter is off the page."""
    page = pdfium.PdfDocument(path)[0]
    text = page.get_textpage()
    boxes = np.array([text.get_charbox(n) for n in range(text.count_chars())])
    assert boxes.min() >= 0
    assert (boxes[:, 2:].max(axis=0) <= page.get_size()).all()
    return page.get_width() / 72, text.get_text_range()


@pytest.mark.parametrize(("columns", "width", "inches"), [(2, "14cm", 14 / 2.54), (3, 3.3, 3.3)])
def test_every_format_is_bare_and_as_wide_as_asked(tmp_path, caplog, columns, width, inches):
    stem = written(tmp_path, columns=columns, width=width)
    pdf_width, pdf_text = read_pdf(stem.with_suffix(".pdf"))
    svg, png = ElementTree.parse(stem.with_suffix(".svg")).getroot(), Image.open(stem.with_suffix(".png"))
    widths = [pdf_width, float(svg.get("width").removesuffix("pt")) / 72, png.width / png.info["dpi"][0]]
    assert widths == pytest.approx([inches] * 3, abs=0.01)
    for text in (pdf_text, "".join(svg.itertext())):
        assert "68% band" in text
        assert not re.search("Spending|Figure 3|Four lags", text)
    assert ("labels shrink" in caplog.text) == (columns == 3)


@pytest.mark.slow
def test_a_paper_in_another_folder_compiles_with_the_caption_and_notes(tmp_path):
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex on PATH")
    written(tmp_path / "tall", rows=6, formats="pdf", simulated=True)
    body = r"See Figure~\ref{fig:tall:figure_3}.\input{tall/figures/figure_3}"
    (tmp_path / "main.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{graphicx}}\begin{{document}}{body}\end{{document}}"
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "main.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-2000:]
    assert not re.search("Overfull|Float too large", run.stdout)
    assert "fig:tall:figure_3" in (tmp_path / "main.aux").read_text()
    text = " ".join(
        page.get_textpage().get_text_range() for page in pdfium.PdfDocument(tmp_path / "main.pdf")
    )
    for words in ("Figure 1: Spending & Output (simulated data)", "Four lags.", "Quarters", "Simulated data"):
        assert words in text


def test_other_scripts_survive_or_the_user_is_told(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(fonts.font_manager, "findSystemFonts", list)
    stem = written(tmp_path, name="Київ 東京")
    assert "Київ" in read_pdf(stem.with_suffix(".pdf"))[1]
    assert "Київ 東京" in stem.with_suffix(".svg").read_text(encoding="utf-8")
    assert set(pd.read_csv(stem.with_suffix(".csv"))["title"]) == {"Київ 東京"}
    assert "figure_3: No installed font has the characters 東京," in caplog.text
    assert "pdfLaTeX cannot print the characters Київ東京" in caplog.text


def test_an_installed_font_supplies_what_ours_lacks(monkeypatch):
    stix = fonts.font_manager.findfont("STIXGeneral")
    monkeypatch.setattr(fonts.font_manager, "findSystemFonts", lambda: [str(stix)])
    assert fonts.covering("a \N{HIRAGANA LETTER NO} 東") == (["STIXGeneral"], "東")


def test_the_numbers_are_the_ones_drawn():
    figure, axes = style.grid(2, 2, x="Quarters", y="Percent")
    style.response(axes[0, 0], PATH, "Median", "68% band")
    style.line(axes[0, 1], pd.period_range("2001Q2", periods=2, freq="Q"), [7, 8])
    axes[1, 0].bar([0, 1], [3, -4], bottom=[1, 1], label="Taxes")
    axes[1, 0].set_xticks([0, 1], ["AT", "BE"])
    axes[1, 1].vlines([0, 1], [-1, -2], [5, 6], label="Range")
    rows = numbers_of(figure).set_index(["panel", "series"]).sort_index()
    assert set(rows["x_axis"]) == {"Quarters"}
    assert rows.loc[1, "Median"]["y"].tolist() == PATH["estimate"].tolist()
    np.testing.assert_array_equal(rows.loc[1, "68% band"][["lower", "upper"]], PATH[["lower", "upper"]])
    assert rows.loc[2, "Median"][["x", "y"]].to_numpy().tolist() == [[2001.25, 7], [2001.5, 8]]
    assert rows.loc[3, "Taxes"][["name", "y"]].to_numpy().tolist() == [["AT", 3], ["BE", -4]]
    assert rows.loc[4, "Range"][["lower", "upper"]].to_numpy().tolist() == [[-1, 5], [-2, 6]]
    assert len(rows) == 12  # and no zero line


@pytest.mark.slow
def test_a_stacked_figures_numbers_are_the_contributions(tmp_path):
    periods = pd.period_range("2000Q1", periods=60, freq="Q")
    data = pd.DataFrame(np.random.default_rng(1).normal(size=(60, 2)), periods, ["g", "y"])
    result = ff.Recursive(lags=1, draws=50).fit(data)
    result.save(tmp_path, formats="csv")
    drawn = pd.read_csv(tmp_path / "figures/figure_history.csv").query("title == 'y' and series == 'g'")
    history = result.to_frame("history").query("variable == 'y' and source == 'g'")
    assert drawn["period"].tolist() == history["period"].astype(str).tolist()
    np.testing.assert_allclose(drawn["y"], history["estimate"], atol=1e-8)


@pytest.mark.parametrize("options", [{"width": "wide"}, {"width": 140}, {"width": -3}, {"formats": ["eps"]}])
def test_a_bad_option_is_refused_with_what_is_allowed(options):
    with pytest.raises(ConfigError, match=r"14cm|Allowed: png, pdf, svg, csv"):
        FigureOptions.of(**options)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Source: /home/ann/My data/fiscal.xlsx (gdp).", "Source: fiscal.xlsx (gdp)."),
        (r"From 'C:\Users\Ann B\a.csv' and /tmp/b.csv, 1/4 each", "From 'a.csv' and b.csv, 1/4 each"),
        ("/tmp/a.csv and /tmp/b.csv", "a.csv and b.csv"),
        ("See https://fred.org/a/b.csv, data/a.csv, G / Y and/or T/Y", None),
    ],
)
def test_only_the_folders_of_absolute_paths_are_dropped(text, expected):
    assert without_folders(text) == (expected or text)


def test_a_path_that_stops_being_reliable_says_so_in_its_numbers_and_in_its_small_copy():
    figure, axes = style.grid()
    path = PATH.assign(bias_corrected=PATH["estimate"] + 0.5, reliable=[True, True, False])
    style.response(axes[0, 0], path, "Estimate", "68% band")
    rows = numbers_of(figure).set_index("series")
    assert set(rows.index) == {"Estimate", "68% band", "Corrected for bias"}
    assert rows.loc["Estimate", ["y", "reliable"]].to_numpy().tolist() == [
        [1, True],
        [0.5, True],
        [0.25, False],
    ]
    assert rows.loc["68% band", ["lower", "reliable"]].to_numpy().tolist()[1:] == [[0, True], [-1, False]]
    (curve,) = first_panel(figure).curves
    assert (curve.upper, curve.reliable) == (PATH["upper"].tolist(), [True, True, False])
