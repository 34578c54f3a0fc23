"""The figure writer: with the title above and the notes below, or bare, for a paper."""

import io
import logging
import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from fiscalflow.atomic import replacing, write_text
from fiscalflow.exhibits import fonts, style
from fiscalflow.exhibits.labels import fit_labels, fit_width
from fiscalflow.exhibits.render.captions import MOST_LINES, Caption, shortened, within_picture
from fiscalflow.exhibits.render.figure_options import FigureOptions
from fiscalflow.exhibits.render.pdfium import pixels_of, scaled
from fiscalflow.exhibits.render.png import png_of
from fiscalflow.exhibits.render.vector.drawing import POINTS, Drawing, Words, record
from fiscalflow.exhibits.render.vector.pdf import pdf_of
from fiscalflow.exhibits.render.vector.svg import svg_of
from fiscalflow.exhibits.unit_areas import areas_of

_DPI, _PRINT_DPI = 160, 300
_TITLE_SIZE, _FINDING_SIZE, _NOTE_SIZE, _SMALLEST_LEGIBLE = 9.5, 8.5, 6.5, 5  # points
_LINE, _GAP, _NOTE_LINE, _MARGIN = 0.17, 0.05, 0.125, 0.15  # inches
_USUAL = FigureOptions()

log = logging.getLogger("fiscalflow")


@style.house_style()
def write_figure(
    stem: Path,
    figure: Figure,
    heading: str,
    notes: Caption | Sequence[str],
    options: FigureOptions = _USUAL,
    findings: Sequence[str] = (),
) -> dict[str, Any]:
    """Write the files, with any `findings` between the title and the picture.

    Returns the bare picture as `svg`, the `areas` in it that stand for units, and any `faults` to tell of.
    """
    scale = fit_width(figure, options.width) if options.width else 1
    fit_labels(figure)
    style.add_legend(figure)
    width, height = figure.get_size_inches()
    picture = Bbox.from_extents(0, -style.legend_overhang(figure), width, height)
    dpi = _PRINT_DPI if options.for_paper else _DPI
    page, around = picture, list[Words]()
    if not options.for_paper:
        caption = notes if isinstance(notes, Caption) else Caption((), notes, ())
        lines = _note_lines(stem, heading, caption, picture.width - 2 * _MARGIN)
        page, around = _surroundings(picture, heading, findings, lines)

    exported = options.for_paper or options.exported
    quick = None if exported else _quickly(figure, around, page, picture, heading)
    files: dict[str, bytes] = {}
    lacking = ""
    if not quick or "svg" in options.formats:
        texts = [_written_on(figure, words) for words in around]
        lacking = _choose_fonts(figure)
        if options.for_paper:
            page = picture = _trimmed(figure)
        if "svg" in options.formats:
            files["svg"] = _svg(figure, page, scale).encode()
        if exported and "png" in options.formats:
            files["png"] = _saved(figure, "png", page, dpi=dpi * scale, pil_kwargs={"dpi": (dpi, dpi)})
        if not quick:
            pdf = _saved(figure, "pdf", page, metadata={"CreationDate": None, "Title": heading})
            for text in texts:
                text.remove()
            quick = pdf, _svg(figure, picture, 1)
    pdf, svg = quick
    if scale != 1:
        pdf = scaled(pdf, scale)
    if "pdf" in options.formats or options.for_paper:  # the caption's file includes it
        files["pdf"] = pdf
    if "png" in options.formats and not exported:
        files["png"] = png_of(pixels_of(pdf, dpi), dpi)
    for kind, content in files.items():
        with replacing(stem.with_name(f"{stem.name}.{kind}")) as scratch:
            scratch.write_bytes(content)
    return {"svg": svg, "areas": areas_of(figure, picture), "faults": _faults(lacking, scale, width)}


def _written_on(figure: Figure, words: Words) -> Text:
    x, y = (words.x, words.y) / (POINTS * figure.get_size_inches())
    weight = "bold" if words.bold else "normal"
    return figure.text(x, y, words.text, size=words.size, color=words.colour, weight=weight)


def _note_lines(stem: Path, heading: str, caption: Caption, room: float) -> list[str]:
    """Notes that are too long for the picture go whole into a text file beside it."""
    lines, file = within_picture(caption.paragraphs, room, _NOTE_SIZE), stem.with_name(f"{stem.name}.txt")
    if len(lines) <= MOST_LINES:
        file.unlink(missing_ok=True)
        return lines
    write_text(file, "\n\n".join([heading, *caption.paragraphs]) + "\n")
    return within_picture(shortened(caption, file.name, room, _NOTE_SIZE), room, _NOTE_SIZE)


def _surroundings(
    picture: Bbox, heading: str, findings: Sequence[str], notes: Sequence[str]
) -> tuple[Bbox, list[Words]]:
    """The lines above and below, and the page that holds them too: a whole number of pixels high."""
    room, left, height = picture.width - 2 * _MARGIN, POINTS * _MARGIN, picture.y1 + 0.06
    words: list[Words] = []
    for text, size in (*((text, _FINDING_SIZE) for text in reversed(findings)), (heading, _TITLE_SIZE)):
        for line in reversed(fonts.wrap(text, room, size, bold=size == _TITLE_SIZE)):
            words.insert(0, Words(line, left, POINTS * height, size, bold=size == _TITLE_SIZE))
            height += _LINE
        height += _GAP
    words += [
        Words(line, left, POINTS * (picture.y0 - number * _NOTE_LINE), _NOTE_SIZE, (0.2, 0.2, 0.2, 1))
        for number, line in enumerate(notes, start=1)
    ]
    rows = math.ceil((height - picture.y0 + len(notes) * _NOTE_LINE + 0.1) * _DPI)
    return Bbox.from_extents(0, height - rows / _DPI, picture.width, height), words


def _quickly(
    figure: Figure, around: list[Words], page: Bbox, picture: Bbox, heading: str
) -> tuple[bytes, str] | None:
    """The PDF and the page's SVG from one layout, or None if Matplotlib must write them itself."""
    try:
        if not fonts.is_common("".join(words.text for words in around)):
            raise NotImplementedError("a character outside the common scripts")
        drawing: Drawing = record(figure)
        return pdf_of([*drawing, *around], page, heading), svg_of(drawing, picture)
    except NotImplementedError as limit:
        log.warning("Matplotlib draws '%s' itself, more slowly, since it has %s.", heading, limit)
    except Exception as error:  # a Matplotlib that has changed
        log.warning(
            "Matplotlib draws '%s' itself, more slowly, since our renderer failed: %r", heading, error
        )
    return None


def _choose_fonts(figure: Figure) -> str:
    """Add installed fonts for characters that ours lacks. Returns those that no font has."""
    texts = figure.findobj(Text)
    families, lacking = fonts.covering("".join(text.get_text() for text in texts))
    if families:
        for text in texts:
            text.set_fontfamily([*text.get_fontfamily(), *families])
    return lacking


def _trimmed(figure: Figure) -> Bbox:
    """The whole width, and only the height that has ink."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        ink = figure.get_tightbbox()
    return Bbox.from_extents(0, ink.y0 - 0.03, figure.get_figwidth(), ink.y1 + 0.03)


def _saved(figure: Figure, kind: str, page: Bbox, dpi: float = _PRINT_DPI, **options: Any) -> bytes:
    file = io.BytesIO()
    with warnings.catch_warnings(), mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "fiscalflow"}):
        warnings.filterwarnings("ignore", "Glyph .* missing")  # `_faults` says so once, with a remedy
        figure.savefig(file, format=kind, bbox_inches=page, dpi=dpi, **options)
    return file.getvalue()


def _svg(figure: Figure, page: Bbox, scale: float) -> str:
    """Text stays text, so that it can be edited, and any viewer supplies its own fonts for any script."""
    svg = _saved(figure, "svg", page, metadata={"Date": None}).decode()
    head, _, rest = svg.partition(' width="')
    size = f' width="{POINTS * scale * page.width:.2f}pt" height="{POINTS * scale * page.height:.2f}pt"'
    svg = head + size + rest[rest.index(" viewBox=") :]
    return svg.replace(f"'{fonts.SLIM}', '{fonts.FULL}'", f"'{fonts.FULL}', Verdana, sans-serif")


def _faults(lacking: str, scale: float, width: float) -> list[str]:
    faults, size = [], style.SETTINGS["ytick.labelsize"]
    if lacking:
        faults.append(
            f"No installed font has the characters {lacking}, so the PNG and PDF files show boxes for them. "
            "Install a font that has them, such as Noto Sans CJK, or use the SVG format, which keeps them."
        )
    if scale * size < _SMALLEST_LEGIBLE:
        needed = math.ceil(10 * width * _SMALLEST_LEGIBLE / size) / 10
        faults.append(
            f"At this width the labels shrink to {scale * size:.1f} points. "
            f"Choose {needed} inches or more to keep them legible."
        )
    return faults
