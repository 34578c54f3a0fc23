"""A briefing note as an Excel workbook: the finding on its first sheet, then each table as it is laid out."""

import math
import re
from pathlib import Path

from openpyxl import Workbook
from openpyxl.drawing.image import Image
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from fiscalflow.atomic import replacing
from fiscalflow.exhibits.render.alignment import is_numeric
from fiscalflow.report.briefing.content import Briefing, Part
from fiscalflow.report.briefing.side_by_side import stub_width
from fiscalflow.report.workbook import BOLD, put, sheet_name

_SMALL = Font(name="Calibri", size=9)
_RULE = Side("thin")
_PLAIN_NUMBER = re.compile(r"-?(?:0|[1-9]\d{0,11})(?:\.(\d+))?")
_USUAL, _WIDEST, _PROSE = 9, 60, 99  # the widths of columns and of text, in characters
_PICTURE, _ROW = 660, 20  # pixels wide, and high


def write_sheets(path: Path, briefing: Briefing) -> None:
    book = Workbook()
    book.active.title = "Finding"
    front = _Sheet(book.active, _PROSE // _USUAL, _PROSE)
    front.say(briefing.title, BOLD)
    for text in briefing.opening:
        front.say(text)
    for part in briefing.parts:
        if not part.cells:
            front.row += 1
            front.show(part)
        else:
            _table(book.create_sheet(sheet_name("", part.name, book.sheetnames)), part)
    front.say(briefing.colophon, _SMALL)
    with replacing(path) as scratch:
        book.save(scratch)


class _Sheet:
    """Writes downward. Prose runs across `columns`, which are `characters` wide together."""

    def __init__(self, sheet: Worksheet, columns: int, characters: float) -> None:
        self.sheet, self.columns, self.characters, self.row = sheet, columns, characters, 1
        sheet.sheet_view.showGridLines = False
        sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0

    def say(self, text: str, font: Font | None = None) -> None:
        cell = put(self.sheet.cell(self.row, 1), text)
        cell.alignment = Alignment(wrap_text=True, vertical="top")
        if font:
            cell.font = font
        if self.columns > 1:
            self.sheet.merge_cells(None, self.row, 1, self.row, self.columns)
        size = cell.font.size  # Excel does not fit a merged cell's height to its text
        lines = math.ceil(len(text) * size / 11 / self.characters) or 1
        self.sheet.row_dimensions[self.row].height = min(409, 1.35 * size * lines + 4)
        self.row += 1

    def show(self, part: Part) -> None:
        self.say(part.heading, BOLD)
        for text in part.paragraphs:
            self.say(text)
        if part.picture:
            self._paste(part.picture)
        self.explain(part)

    def _paste(self, file: Path) -> None:
        picture = Image(file)
        picture.width, picture.height = _PICTURE, round(_PICTURE * picture.height / picture.width)
        self.sheet.add_image(picture, f"A{self.row}")
        for _ in range(math.ceil(picture.height / _ROW)):
            self.sheet.row_dimensions[self.row].height = 0.75 * _ROW
            self.row += 1

    def explain(self, part: Part) -> None:
        for text in part.caption.separately:
            self.say(text, _SMALL)


def _table(sheet: Worksheet, part: Part) -> None:
    columns, stubs = list(zip(*part.cells, strict=True)), stub_width(part.cells)
    widths = [
        min(max(map(len, [*body, *heading.split(), " " * 8])) + 2, _WIDEST) for heading, *body in columns
    ]
    spare = max(0, math.ceil((_WIDEST - sum(widths)) / _USUAL))  # columns of the usual width, for the notes
    writer = _Sheet(sheet, len(columns) + spare, sum(widths) + _USUAL * spare)
    writer.say(part.heading, BOLD)
    top, last = writer.row, len(part.cells) - 1
    for place, (column, width) in enumerate(zip(columns, widths, strict=True)):
        sheet.column_dimensions[get_column_letter(place + 1)].width = width
        numeric = place >= stubs and is_numeric(column[1:])
        for at, text in enumerate(column):
            cell, plain = sheet.cell(top + at, place + 1), _PLAIN_NUMBER.fullmatch(text)
            if at and numeric and plain:
                cell.value, cell.number_format = float(text), f"0.{'0' * len(plain[1] or '')}".rstrip(".")
            elif text:
                put(cell, text)
            cell.alignment = Alignment(
                "right" if numeric else "left", "top" if at else "bottom", wrap_text=True
            )
            if not at:
                cell.font = BOLD
            if at in (0, last):
                cell.border = Border(top=None if at else _RULE, bottom=_RULE)
    writer.row += len(part.cells)
    writer.explain(part)
