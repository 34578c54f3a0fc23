"""All tables in one Excel workbook."""

from collections.abc import Sequence
from pathlib import Path

from openpyxl import Workbook

from fiscalflow.atomic import replacing
from fiscalflow.report.results import StudyResults


def write_workbook(path: Path, studies: Sequence[StudyResults]) -> None:
    book = Workbook()
    for study in studies:
        for table in (entry for entry in study.exhibits if entry["kind"] == "table"):
            sheet = book.create_sheet(f"{study.name[:8]} {table['name']}"[:28])
            for row in [[table["heading"]], *table["cells"]]:
                sheet.append(row)
    with replacing(path) as scratch:
        book.save(scratch)
