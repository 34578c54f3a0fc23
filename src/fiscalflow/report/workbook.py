"""All tables in one Excel workbook: numbers as numbers, and text that is never a formula."""

import math
import re
from collections.abc import Sequence
from dataclasses import astuple
from pathlib import Path

from openpyxl import Workbook
from openpyxl.cell import Cell as SheetCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.worksheet import Worksheet

from fiscalflow.atomic import replacing
from fiscalflow.exhibits.render.captions import Caption
from fiscalflow.exhibits.render.spreadsheet import Cell
from fiscalflow.report.scorecard import COLUMNS, Row
from fiscalflow.report.study_results import StudyResults

_LONGEST_NAME = 31
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
BOLD = Font(name="Calibri", size=11, bold=True)
_HEADER_ROW = 3


def write_workbook(path: Path, studies: Sequence[StudyResults], scorecard: Sequence[Row]) -> None:
    book = Workbook()
    contents = book.active
    contents.title = "Contents"
    listed: list[list[Cell]] = []
    if scorecard:
        simulated = {study.name for study in studies if study.simulated}
        label = " (simulated data: not scored)" if all(row.study in simulated for row in scorecard) else ""
        _fill(book.create_sheet("Scorecard"), f"Scorecard{label}", [COLUMNS, *map(astuple, scorecard)], 3)
        listed.append(["Scorecard", None, f"Published numbers beside ours{label}"])
    for study in studies:
        for table in (entry for entry in study.exhibits if entry["kind"] == "table"):
            sheet = book.create_sheet(sheet_name(study.name, table["name"], book.sheetnames))
            caption = Caption(table["warnings"], table["notes"], table["sources"])
            notes = [*caption.warning_lines, *caption.notes, *filter(None, [caption.source_line])]
            _fill(
                sheet, f"{study.summary.title}: {table['heading']}", table["values"], table["decimals"], notes
            )
            listed.append([sheet.title, study.summary.title, table["heading"]])
    label = " (simulated data)" if any(study.simulated for study in studies) else ""
    _fill(contents, f"fiscalflow tables{label}", [["Sheet", "Study", "Table"], *listed])
    for row, (name, *_) in enumerate(listed, start=_HEADER_ROW + 1):
        cell = contents.cell(row, 1)
        cell.hyperlink, cell.style = Hyperlink(cell.coordinate, location=f"'{name}'!A1"), "Hyperlink"
    with replacing(path) as scratch:
        book.save(scratch)


def sheet_name(study: str, table: str, taken: Sequence[str]) -> str:
    table = re.sub(r"\W", "_", table.removeprefix("table_"))
    name = f"{study[: max(6, _LONGEST_NAME - len(table) - 1)]} {table}".strip()[:_LONGEST_NAME]
    used = {other.lower() for other in taken}
    numbered = (f"{name[: _LONGEST_NAME - len(str(n)) - 1]}~{n}" for n in range(2, len(used) + 3))
    return next(choice for choice in (name, *numbered) if choice.lower() not in used)


def _fill(
    sheet: Worksheet, title: str, rows: Sequence[Sequence[Cell]], decimals: int = 2, notes: Sequence[str] = ()
) -> None:
    put(sheet.cell(1, 1), title).font = BOLD
    number_format = f"0.{'0' * decimals}".rstrip(".")
    for row, contents in enumerate(rows, start=_HEADER_ROW):
        for column, content in enumerate(contents, start=1):
            if content is not None:
                cell = put(sheet.cell(row, column), content)
                if row == _HEADER_ROW:
                    cell.font = BOLD
                elif isinstance(content, float):
                    cell.number_format = number_format
    for row, note in enumerate(notes, start=_HEADER_ROW + len(rows) + 1):
        put(sheet.cell(row, 1), note)
    for column, contents in enumerate(zip(*rows, strict=True), start=1):
        longest = max(len(content) if isinstance(content, str) else 8 for content in contents)
        sheet.column_dimensions[get_column_letter(column)].width = min(longest + 2, 70)
    sheet.freeze_panes = f"A{_HEADER_ROW + 1}"


def fit_for_xml(text: str) -> str:
    """Without the control characters that Office files cannot hold."""
    return _NOT_XML.sub("", text)


def put(cell: SheetCell, content: Cell) -> SheetCell:
    if isinstance(content, str) or (isinstance(content, float) and not math.isfinite(content)):
        cell.value = fit_for_xml(str(content))
        cell.data_type = "s"
        if cell.value.startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True  # it stays text when someone edits the cell
    else:
        cell.value = content
    return cell
