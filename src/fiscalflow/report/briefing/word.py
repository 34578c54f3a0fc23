"""A briefing note as a Word document."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Any

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Mm, Pt, RGBColor
from PIL import Image

from fiscalflow.atomic import replacing
from fiscalflow.exhibits import fonts
from fiscalflow.exhibits.render.alignment import is_numeric, true_minus
from fiscalflow.report.briefing.content import Briefing, Part
from fiscalflow.report.briefing.side_by_side import Cells, stub_width
from fiscalflow.report.workbook import fit_for_xml

TEXT_WIDTH = 6.5  # inches, on A4
_TALLEST_PICTURE, _WIDEST_COLUMN, _PADDING = 5.8, 2.4, 0.17  # inches
_TABLE_SIZE = 7.5  # points
_ROWS_KEPT_TOGETHER = 30
_BAND = re.compile(r"(?<=[\d%*]) (?=\[)")
_CELL, _NOTE = "Table text", "Table note"


def write_document(path: Path, briefing: Briefing) -> None:
    document = _blank()
    document.core_properties.title = fit_for_xml(briefing.title)[:255]
    document.add_heading(fit_for_xml(briefing.title), 1)
    for text in briefing.opening:
        _paragraph(document, text)
    for part in briefing.parts:
        _add(document, part)
    document.sections[0].footer.paragraphs[0].text = fit_for_xml(briefing.colophon)
    with replacing(path) as scratch:
        document.save(str(scratch))


def _blank() -> Document:
    document = docx.Document()
    about, page = document.core_properties, document.sections[0]
    about.author = about.comments = about.last_modified_by = ""
    about.created = about.modified = datetime.now()
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = Mm((210 - 25.4 * TEXT_WIDTH) / 2)
    styles: Any = document.styles
    for name in (_CELL, _NOTE):
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
    looks = {  # the size, and the space before and after, in points
        "Normal": (10, 0, 6),
        "Caption": (10, 14, 4),
        "Footer": (7.5, 0, 0),
        _CELL: (_TABLE_SIZE, 1, 1),
        _NOTE: (7, 3, 0),
    }
    for name, (size, before, after) in looks.items():
        style, spacing = styles[name], styles[name].paragraph_format
        style.font.name, style.font.size, style.font.color.rgb = "Arial", Pt(size), RGBColor(0, 0, 0)
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.0
    styles["Caption"].paragraph_format.keep_with_next = True
    return document


def _paragraph(document: Document, text: str, style: str | None = None) -> Any:
    return document.add_paragraph(true_minus(fit_for_xml(text)), style)


def _add(document: Document, part: Part) -> None:
    _paragraph(document, part.heading, "Caption")
    for text in part.paragraphs:
        _paragraph(document, text)
    if part.picture:
        with Image.open(part.picture) as image:
            width = min(
                image.width / image.info["dpi"][0], TEXT_WIDTH, _TALLEST_PICTURE * image.width / image.height
            )
        picture: Any = document.add_picture(str(part.picture), Inches(width))
        picture._inline.docPr.set("descr", fit_for_xml(part.heading))
        document.paragraphs[-1].paragraph_format.keep_with_next = True
    for number, cells in enumerate(_fitting(part.cells) if part.cells else ()):
        if number:
            _paragraph(document, "Continued", _NOTE).paragraph_format.keep_with_next = True
        _table(document, cells)
    for text in part.caption.separately:
        _paragraph(document, text, _NOTE)


def _widths(cells: Cells) -> tuple[list[float], list[float]]:
    """Each column's width in inches: with its cells on one line, and with words, but no numbers, wrapped."""

    def widest(texts: Iterable[str], bold: bool = False) -> float:
        longest = max((fonts.width(true_minus(text), _TABLE_SIZE, bold) for text in texts), default=0)
        return min(longest, _WIDEST_COLUMN) + _PADDING

    ample, least = [], []
    for (heading, *body), numeric in zip(zip(*cells, strict=True), _numeric(cells), strict=True):
        head = widest(heading.split(), bold=True)
        ample.append(max(head, widest(line for cell in body for line in cell.split("\n"))))
        least.append(ample[-1] if numeric else max(head, widest(" ".join(body).split())))
    return ample, least


def _numeric(cells: Cells) -> list[bool]:
    return [is_numeric([cell.replace("\n", " ") for cell in body]) for _, *body in zip(*cells, strict=True)]


def _fitting(cells: Cells) -> Iterator[Cells]:
    """If a table is too wide, each band goes under its estimate. Then it is cut, and repeats its labels."""
    stubs = stub_width(cells)
    if sum(_widths(cells)[0]) > TEXT_WIDTH:
        cells = [cells[0], *([_BAND.sub("\n", cell) for cell in row] for row in cells[1:])]
    _, least = _widths(cells)
    count, room = len(least) - stubs, TEXT_WIDTH - sum(least[:stubs])
    spans: list[tuple[int, int]] = [(stubs, stubs)]
    for pieces in range(1, count + 1):
        spans = list(pairwise(stubs + count * piece // pieces for piece in range(pieces + 1)))
        if all(sum(least[start:stop]) <= room for start, stop in spans):
            break
    for start, stop in spans:
        yield [[*row[:stubs], *row[start:stop]] for row in cells]


def _shared_out(cells: Cells) -> list[float]:
    """The text's width among the columns. If it is short, those of words give way."""
    ample, least = _widths(cells)
    share = min(max((TEXT_WIDTH - sum(least)) / (sum(ample) - sum(least) or 1), 0), 1)
    widths = [low + share * (high - low) for low, high in zip(least, ample, strict=True)]
    return [width * TEXT_WIDTH / sum(widths) for width in widths]


def _table(document: Document, cells: Cells) -> None:
    numeric, widths = _numeric(cells), list(map(Inches, _shared_out(cells)))
    table = document.add_table(0, len(widths))
    table.autofit = False
    for column, width in zip(table.columns, widths, strict=True):
        column.width = width
    style_id = document.styles[_CELL].style_id
    for at, texts in enumerate(cells):
        row: Any = table.add_row()
        for name in ("cantSplit", *(() if at else ("tblHeader",))):
            row._tr.get_or_add_trPr().append(OxmlElement(f"w:{name}"))
        rules = [side for side, drawn in (("top", not at), ("bottom", at in (0, len(cells) - 1))) if drawn]
        for cell, text, is_number in zip(row.cells, texts, numeric, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style_id  # looking a style up by name for each cell is slow
            paragraph.add_run(true_minus(fit_for_xml(text))).bold = not at or None
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if is_number else None
            paragraph.paragraph_format.keep_with_next = len(cells) <= _ROWS_KEPT_TOGETHER or not at
            if rules:
                _rule(cell, rules)


def _rule(cell: Any, sides: Sequence[str]) -> None:
    borders = OxmlElement("w:tcBorders")
    for side in sides:
        borders.append(
            OxmlElement(f"w:{side}", {qn("w:val"): "single", qn("w:sz"): "6", qn("w:color"): "000000"})
        )
    cell._tc.get_or_add_tcPr().append(borders)
