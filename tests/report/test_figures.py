import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pypdfium2 as pdfium
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image, ImageChops, ImageFilter

from fiscalflow.exhibits import fonts, style
from fiscalflow.exhibits.render import figures
from fiscalflow.exhibits.render.captions import Caption
from fiscalflow.exhibits.render.figure_options import FigureOptions
from fiscalflow.exhibits.render.figures import write_figure
from fiscalflow.exhibits.render.pdfium import pixels_of
from fiscalflow.exhibits.render.png import png_of


@pytest.fixture(autouse=True)
def in_the_house_style():
    with style.house_style():
        yield


def sample_figure(adjust=lambda axes: None):
    figure, axes = style.grid(1, 2, x="Quarters", y="Percent")
    path = np.sin(np.arange(21) / 3)
    for panel in axes.flat:
        frame = pd.DataFrame({"estimate": path, "lower": path - 0.3, "upper": path + 0.4})
        style.response(panel, frame, "Median", "68% band")
        adjust(panel)
    return figure


def pixels(figure):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.array(canvas.buffer_rgba())


ADJUSTMENTS = {
    "plain": lambda axes: None,
    "named ticks": lambda axes: axes.set_xticks([0, 5, 9], ["a", "b", "c"], rotation=45),
    "grid and turned labels": lambda axes: (axes.grid(True), axes.tick_params(labelrotation=30, right=True)),
    "another scale": lambda axes: (
        axes.set_ylim(-2, 10),
        axes.set_yscale("asinh"),
        axes.set_yticks([1], ["1"]),
    ),
    "inverted": lambda axes: axes.invert_yaxis(),
    "a power of ten": lambda axes: axes.set_ylim(0, 3e9),
    "no ticks": lambda axes: axes.set_yticks([]),
    "points and bars": lambda axes: (axes.scatter([3, 4], [0, 1], alpha=0.5), axes.bar([9], [1])),
    "restyled ticks": lambda axes: [label.set_size(14) for label in axes.get_xticklabels()],
    "twin": lambda axes: axes.twinx().set_ylabel("Right"),
}


def ink_apart(first, second):
    """The largest difference between two pictures, once shifts of under a pixel are blurred away."""
    blurred = (Image.open(path).convert("L").filter(ImageFilter.GaussianBlur(2)) for path in (first, second))
    return np.asarray(ImageChops.difference(*blurred)).max()


def changed_library(figure):
    raise AttributeError("'Axis' object has no attribute 'majorTicks'")


@pytest.mark.parametrize("adjust", ADJUSTMENTS.values(), ids=ADJUSTMENTS)
def test_the_quick_writer_draws_matplotlibs_own_picture(adjust, tmp_path, caplog):
    for name, options in (
        ("quick", FigureOptions()),
        ("own", FigureOptions(formats=("pdf",), exported=True)),
    ):
        write_figure(tmp_path / name, sample_figure(adjust), "Title", ["A note"], options)
    assert b"Matplotlib" not in (tmp_path / "quick.pdf").read_bytes()
    own = (tmp_path / "own.pdf").read_bytes()
    assert b"Matplotlib" in own
    (tmp_path / "own.png").write_bytes(png_of(pixels_of(own, 160), 160))  # both by the same PDF reader
    assert ink_apart(tmp_path / "quick.png", tmp_path / "own.png") < 25
    assert not caplog.text


def test_if_the_quick_writer_breaks_matplotlib_takes_over_with_a_warning(tmp_path, monkeypatch, caplog):
    write_figure(tmp_path / "quick", sample_figure(), "Title", ["A note"])
    monkeypatch.setattr(figures, "record", changed_library)
    written = write_figure(tmp_path / "own", sample_figure(), "Title", ["A note"])
    assert b"Matplotlib" in (tmp_path / "own.pdf").read_bytes()
    assert ink_apart(tmp_path / "quick.png", tmp_path / "own.png") < 25
    assert "Quarters" in written["svg"]
    assert "A note" not in written["svg"]
    assert [(record.levelname, "majorTicks" in record.message) for record in caplog.records] == [
        ("WARNING", True)
    ]


def test_a_figure_for_a_paper_never_passes_through_the_quick_writer(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(figures, "record", changed_library)
    write_figure(tmp_path / "a", sample_figure(), "Title", [], FigureOptions.of(for_paper=True))
    assert all(b"Matplotlib" in (tmp_path / f"a.{kind}").read_bytes() for kind in ("pdf", "png", "svg"))
    assert not caplog.text


def test_one_changed_tick_label_would_be_noticed(tmp_path):
    for name, unit in (("a", ""), ("b", "1")):
        figure = sample_figure(lambda axes, unit=unit: axes.set_xticks([5], [f"{unit}5"]))
        write_figure(tmp_path / name, figure, "Title", [])
    assert ink_apart(tmp_path / "a.png", tmp_path / "b.png") > 25


@pytest.mark.parametrize(
    "adjust",
    [
        lambda axes: axes.bar([1], [1], hatch="//"),
        lambda axes: axes.imshow([[0, 1]]),
        lambda axes: axes.set_title("Slanted", style="italic"),
        lambda axes: (axes.set_ylim(-1, 1), axes.fill_between([0, 1], 0, 1e12)),
    ],
)
def test_what_the_quick_writer_cannot_draw_is_left_to_matplotlib(adjust, tmp_path, caplog):
    write_figure(tmp_path / "a", sample_figure(adjust), "Title", [])
    assert b"Matplotlib" in (tmp_path / "a.pdf").read_bytes()
    assert "Matplotlib draws 'Title' itself" in caplog.text


def test_the_palette_keeps_flat_colours_exact_and_the_rest_near(tmp_path):
    original = pixels(sample_figure(lambda axes: style.line(axes, [0, 20], [1, -1], style=1)))
    (tmp_path / "a.png").write_bytes(png_of(original, 100))
    error = np.abs(np.asarray(Image.open(tmp_path / "a.png").convert("RGBA"), int) - original).max(axis=2)
    assert error.max() <= 16
    assert (error == 0).mean() > 0.97


def test_title_legend_and_notes_stay_inside_the_image(tmp_path):
    def crowd(axes):
        for number in range(7):
            style.line(axes, [0, 1], [0, number], f"A rather long name for line number {number}", number)

    heading, notes = "WIDE CAPITALS $ \\x{ " * 9, ["W" * 300, "θ Москва and more words " * 20]
    write_figure(tmp_path / "figure_1", sample_figure(crowd), heading, notes)
    image = np.asarray(Image.open(tmp_path / "figure_1.png").convert("L"))
    assert image.shape[1] == 1200
    for edge in (image[:3], image[-3:], image[:, :3], image[:, -3:]):
        assert (edge == 255).all()
    assert image[:40].min() < 60
    assert image[-40:].min() < 100


def test_the_same_figure_gives_the_same_bytes(tmp_path):
    for name in "ab":
        write_figure(tmp_path / name, sample_figure(), "Title", ["Note"])
    for suffix in ("png", "pdf"):
        assert (tmp_path / f"a.{suffix}").read_bytes() == (tmp_path / f"b.{suffix}").read_bytes()
    assert b"/FontFile2" in (tmp_path / "a.pdf").read_bytes()  # journals ask for embedded TrueType


def test_measured_width_is_the_drawn_width():
    figure, _ = style.grid()
    text = figure.text(0, 0, "Responses of output, 1960 to 1997", size=9)
    figure.savefig(io.BytesIO(), format="rgba")
    drawn = text.get_window_extent().width / figure.dpi
    assert fonts.width(text.get_text(), 9) == pytest.approx(drawn, rel=0.02)


@pytest.mark.parametrize("top", [1, 0.00004])
def test_labels_clear_the_ticks_and_the_next_panel(tmp_path, top):
    figure, axes = style.grid(1, 3, y="Percent")
    for panel in axes.flat:
        panel.set(ylim=(-top, top), title="A title that is too long for its panel")
    write_figure(tmp_path / "figure", figure, "Title", [])
    pixels(figure)
    first, second = axes[0, :2]
    ticks_start = min(label.get_window_extent().x0 for label in first.get_yticklabels())
    label = first.yaxis.label.get_window_extent()
    assert label.x0 > 0
    assert 0 < ticks_start - label.x1 < 0.1 * figure.dpi
    assert second.get_yticklabels()[1].get_window_extent().x0 > first.get_window_extent().x1
    assert first.title.get_window_extent().x1 < second.title.get_window_extent().x0


def test_importing_the_style_under_its_documented_name_changes_no_setting():
    check = (
        "import matplotlib as mpl; before = dict(mpl.rcParams.find_all(r'\\.'));"
        "from fiscalflow.results.style import band, grid, line, response;"
        "from fiscalflow.results.exhibits import Absent, Figure, Table;"
        "assert not grid()[1][0, 0].spines['top'].get_visible();"
        "assert dict(mpl.rcParams.find_all(r'\\.')) == before"
    )
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0


def test_notes_in_a_picture_take_three_lines_and_the_rest_go_beside_it(tmp_path):
    notes = [f"This is remark number {number} on the sample." for number in range(30)]
    caption = Caption(["The model is explosive. Do not read far.", "Few draws."], notes, ["Eurostat", "OECD"])
    write_figure(tmp_path / "long", sample_figure(), "Title", caption)
    write_figure(tmp_path / "short", sample_figure(), "Title", ["One line."])
    extra = Image.open(tmp_path / "long.png").height - Image.open(tmp_path / "short.png").height
    assert extra == pytest.approx(2 * 0.125 * 160, abs=1)
    printed = " ".join(pdfium.PdfDocument(tmp_path / "long.pdf")[0].get_textpage().get_text_range().split())
    for words in ("Warning: The model is explosive.", notes[0], "Sources: Eurostat; OECD."):
        assert words in printed
    assert "2 warnings and all notes are in long.txt." in printed
    assert all(text in (tmp_path / "long.txt").read_text() for text in (*notes, *caption.warnings))
    assert not (tmp_path / "short.txt").exists()
