"""The briefing note, for Word and for Excel."""

import contextlib
import shutil
import subprocess
import zipfile
from dataclasses import replace

import docx
import openpyxl
import pypdfium2 as pdfium
import pytest

from fiscalflow.report.briefing.content import briefing
from fiscalflow.report.briefing.excel import write_sheets
from fiscalflow.report.briefing.side_by_side import by_value_of, side_by_side
from fiscalflow.report.briefing.word import write_document
from fiscalflow.report.study_results import StudyResults
from fiscalflow.results.summary import Headline
from fiscalflow.studies.registry import open_project

ALTERNATIVES = [
    ["Unit", "Alternative", "Impact", "8"],
    ["DE", "Baseline", "0.35 [0.26, 0.45]", "1.10 [0.72, 1.47]"],
    ["DE", "=Two lags\x07", "0.31 [0.22, 0.41]", "0.38 [0.04, 0.71]"],
]


@pytest.fixture(scope="module")
def note(results):
    with contextlib.chdir(results.parents[1]):
        layout = open_project({"data": "live", "studies": ["paper"]}).layout
        study = StudyResults.load(layout, "paper", results / "paper")
    compared = study.exhibits[0] | {
        "name": "table_robustness",
        "heading": "Robustness",
        "cells": ALTERNATIVES,
    }
    numbers = [Headline("the multiplier", 0.46, -0.1, 0.9, 0.68, sample="1992 to 1999")]
    exhibits = [*study.exhibits, compared | {"compares": "Alternative"}]
    return briefing(
        replace(study, exhibits=exhibits, summary=replace(study.summary, numbers=numbers)), "live"
    )


def test_alternatives_and_variants_become_columns_with_each_cell_under_its_own():
    cells, constant = side_by_side(by_value_of(ALTERNATIVES, "Alternative"))
    assert constant == ["DE"]
    assert cells[0][1:] == [row[1] for row in ALTERNATIVES[1:]]
    assert cells[2] == ["8", "1.10 [0.72, 1.47]", "0.38 [0.04, 0.71]"]
    main = [["Shock", "Peak"], ["Tax", "-0.78"], ["Spending", "1.29"]]
    cells, _ = side_by_side({"Main": main, "Latest": [main[0], ["Spending", "1.39"]]})
    assert cells[1:] == [["Tax", "Peak", "-0.78", ""], ["Spending", "Peak", "1.29", "1.39"]]
    assert side_by_side({"Main": main, "Other": [["Country", "Peak"], ["DE", "1"]]}) is None
    assert side_by_side({"Main": main, "Twice": [main[0], main[1], main[1]]}) is None


def test_the_document_has_real_tables_with_sources_beneath_and_text_stays_text(note, tmp_path, markup):
    write_document(tmp_path / "note.docx", note)
    document = docx.Document(tmp_path / "note.docx")
    tables = [[[cell.text for cell in row.cells] for row in table.rows] for table in document.tables]
    assert tables[0][1] == ["The multiplier", "0.46 [\N{MINUS SIGN}0.10, 0.90]", "68%", "1992 to 1999"]
    assert [["", "Baseline", "=Two lags"], ["Impact", "0.35 [0.26, 0.45]", "0.31 [0.22, 0.41]"]] in [
        t[:2] for t in tables
    ]
    assert any(row[0] == markup for table in tables for row in table)
    texts = [paragraph.text for paragraph in document.paragraphs]
    assert texts.count("Source: An agency.") == sum(bool(part.cells or part.picture) for part in note.parts)
    assert "Warning: Few draws were accepted in Texas." in texts
    assert len(document.inline_shapes) == 3
    assert b"fld" not in zipfile.ZipFile(tmp_path / "note.docx").read("word/document.xml")


def test_the_workbook_has_numbers_as_numbers_and_no_formula(note, tmp_path):
    write_sheets(tmp_path / "note.xlsx", note)
    book = openpyxl.load_workbook(tmp_path / "note.xlsx")
    assert not any(cell.data_type in "fe" for sheet in book for row in sheet.iter_rows() for cell in row)
    assert [cell.value for cell in book["1"][3][:2]] == ["=HYPERLINK(1)", -0.12]
    assert [cell.value for cell in book["robustness_compared"][3][:3]] == [
        "Impact",
        *(row[2] for row in ALTERNATIVES[1:]),
    ]
    assert book["1"].cell(book["1"].max_row, 1).value == "Source: An agency."
    assert any(name.endswith(".png") for name in zipfile.ZipFile(tmp_path / "note.xlsx").namelist())


@pytest.mark.slow
def test_a_word_processor_sets_every_column_of_a_wide_table_on_the_page(note, tmp_path):
    if not shutil.which("soffice"):
        pytest.skip("needs LibreOffice on PATH")
    write_document(tmp_path / "note.docx", note)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", "pdf", "note.docx"], cwd=tmp_path, check=True
    )
    words = []
    for page in pdfium.PdfDocument(tmp_path / "note.pdf"):
        text = page.get_textpage()
        assert max(text.get_charbox(n)[2] for n in range(text.count_chars())) < page.get_width() - 50
        words += text.get_text_range().split()
    assert words.count("1.00") == 2 * 25 + 2 * 2  # the first column is repeated where the table is cut
