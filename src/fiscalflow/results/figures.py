"""The figure writer: PNG and PDF, with the title above and the notes below."""

import io
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from fiscalflow.atomic import replacing
from fiscalflow.results import fonts, style
from fiscalflow.results.fitting import fit_labels
from fiscalflow.results.png import write_png

_DPI = 160
_TITLE_SIZE, _NOTE_SIZE = 9.5, 6.5  # points
_TITLE_LINE, _NOTE_LINE, _MARGIN = 0.17, 0.125, 0.15  # inches


def write_figure(stem: Path, figure: Figure, heading: str, notes: Sequence[str]) -> dict[str, int]:
    """Write both files. Returns the PNG's size, and the rows of it that lie between title and notes."""
    width, height = figure.get_size_inches()
    style.add_legend(figure)
    fit_labels(figure)
    notes_top = -style.legend_overhang(figure)
    title = fonts.wrap(heading, width - 2 * _MARGIN, _TITLE_SIZE, bold=True)
    lines = [line for note in notes for line in fonts.wrap(note, width - 2 * _MARGIN, _NOTE_SIZE)]
    left = _MARGIN / width
    for number, line in enumerate(reversed(title)):
        figure.text(left, 1 + (0.06 + number * _TITLE_LINE) / height, line, size=_TITLE_SIZE, weight="bold")
    for number, line in enumerate(lines, start=1):
        figure.text(left, (notes_top - number * _NOTE_LINE) / height, line, size=_NOTE_SIZE, color="#333333")

    top = height + _TITLE_LINE * len(title) + 0.1
    columns, rows = round(width * _DPI), math.ceil((top - notes_top + len(lines) * _NOTE_LINE + 0.1) * _DPI)
    spare = 0.01  # of a pixel, so that rounding down loses no row or column
    page = Bbox.from_extents(0, top - (rows + spare) / _DPI, (columns + spare) / _DPI, top)
    pixels = io.BytesIO()
    figure.savefig(pixels, format="rgba", dpi=_DPI, bbox_inches=page, facecolor="white")
    with replacing(stem.with_name(f"{stem.name}.png")) as scratch:
        write_png(scratch, np.frombuffer(pixels.getbuffer(), np.uint8).reshape(rows, columns, 4), _DPI)
    with replacing(stem.with_name(f"{stem.name}.pdf")) as scratch:
        figure.savefig(
            scratch, format="pdf", bbox_inches=page, metadata={"CreationDate": None, "Title": heading}
        )
    first, last = (round((top - edge) * _DPI) for edge in (height, notes_top))
    return {"width": columns, "height": rows, "top": first, "bottom": last}
