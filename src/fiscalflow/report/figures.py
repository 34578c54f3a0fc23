"""The figure writer: PNG and PDF, with the title above and the notes below."""

import textwrap
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from fiscalflow.atomic import replacing
from fiscalflow.report import style

_DPI = 130
_NOTE_LINE = 0.125  # inches


def write_figure(stem: Path, figure: Figure, heading: str, notes: Sequence[str]) -> None:
    width, height = figure.get_size_inches()
    style.add_legend(figure)
    legend_rows = max((-(-len(legend.texts) // legend._ncols) for legend in figure.legends), default=1)  # type: ignore[attr-defined]
    notes_top = -0.16 * (legend_rows - 1)
    title = textwrap.wrap(heading, int(width * 11.5))
    lines = [line for note in notes for line in textwrap.wrap(note, int(width * 19))]
    left = 0.15 / width
    figure.text(left, 1 + 0.02 / height, "\n".join(title), va="bottom", size=9.5, weight="bold")
    for number, line in enumerate(lines, start=1):
        figure.text(left, (notes_top - number * _NOTE_LINE) / height, line, size=6.5, color="#333333")
    page = Bbox.from_extents(
        0, notes_top - len(lines) * _NOTE_LINE - 0.1, width, height + 0.18 * len(title) + 0.1
    )
    for suffix, metadata in (("png", {"Software": None}), ("pdf", {"CreationDate": None})):
        with replacing(stem.with_suffix(f".{suffix}")) as scratch:
            figure.savefig(scratch, format=suffix, dpi=_DPI, bbox_inches=page, metadata=metadata)
