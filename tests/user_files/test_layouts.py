"""A random panel, written in each layout and saved in various ways, is read back as it was."""

import csv
import io
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from layout_writers import FORMS, random_panel

import fiscalflow as ff


def as_text(rows, delimiter, **options):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **options).writerows(rows)
    return text.getvalue()


def as_workbook(rows, delimiter):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        typed = delimiter != ";"
        book.active.append(
            [float(c) if typed and re.fullmatch(r"-?\d+(\.\d+)?", c) else c or None for c in row]
        )
    book.save(content)
    return content.getvalue()


def padded(rows):
    return [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]


SAVED = {
    "as_given": lambda rows, own: as_text(rows, own, lineterminator="\n").encode(),
    "quoted_utf16": lambda rows, own: as_text(rows, own, quoting=csv.QUOTE_ALL).encode("utf-16"),
    "upper_case_tabs": lambda rows, own: as_text(rows, "\t").upper().encode("cp1252"),
    "lower_case_semicolons": lambda rows, own: as_text(rows, ";").lower().encode("utf-8-sig"),
    "padded_commas": lambda rows, own: as_text(padded(rows), ",").encode(),
    "workbook": as_workbook,
}


def check(tmp_path, name, saved, seed):
    form = FORMS[name]
    panel = random_panel(np.random.default_rng([seed, *name.encode(), *saved.encode()]), form)
    rows = form.write(panel)
    if name == "r_table" and saved in ("padded_commas", "workbook"):
        rows[0].insert(0, "")  # as a spreadsheet's user must
    path = tmp_path / "sample.dat"
    path.write_bytes(SAVED[saved](rows, form.delimiter))
    found = ff.read(path, **form.settings).rename(columns=str.lower)
    expected = panel.dropna(how="all").rename(columns=lambda variable: form.name(variable).lower())
    expected = expected if form.several_units else expected.droplevel("unit")
    assert found.index.tolist() == expected.index.tolist()
    pd.testing.assert_frame_equal(found, expected, check_like=True, check_index_type=False, check_exact=True)


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", FORMS)
def test_a_random_panel_is_read_back(tmp_path, name, saved):
    check(tmp_path, name, saved, seed=0)
