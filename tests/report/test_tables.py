import csv
import re
import shutil
import subprocess
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest

from fiscalflow.exhibits.records import Table
from fiscalflow.exhibits.render.alignment import is_numeric, split_number, true_minus
from fiscalflow.exhibits.render.latex_text import escape
from fiscalflow.exhibits.render.tables import display_cells, write_table

AWKWARD = [
    r"50% & $5 #1 a_b {x} ~ ^ \end{table}",
    "[1, 2] at the start",
    "*starred",
    'a < b > c | d -- e `f` "g"',
    "Ramírez, Jordà, Łódź, Straße, Nguyễn",
    "θ ≤ Δπ² ± ½ € £ … “quoted” R\u0302",
    "中文 😀 \x07\x00",
    "two\n\nparagraphs",
]


def written(folder, frame, name="table_1", notes=(), simulated=False, title="A table", **options):
    table = Table(name=name, title=title, frame=frame, **options)
    write_table(folder / name, table, table.heading, notes, simulated)
    with (folder / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file)), (folder / f"{name}.tex").read_text(encoding="ascii")


@pytest.fixture
def compiled(tmp_path):
    """Compile every table in the test's folder; returns the PDF's words with their positions."""
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("needs pdflatex and pdftotext on PATH")

    def compile_all():
        inputs = "".join(rf"\input{{{path.name}}}\clearpage" for path in sorted(tmp_path.glob("table*.tex")))
        preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}\pagestyle{empty}"
        (tmp_path / "main.tex").write_text(rf"{preamble}\begin{{document}}{inputs}\end{{document}}")
        command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "main.tex"]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
        assert run.returncode == 0, run.stdout[-2000:]
        assert not re.search("Overfull|Float too large", run.stdout), run.stdout[-2000:]
        boxes = subprocess.check_output(["pdftotext", "-bbox", "main.pdf", "-"], cwd=tmp_path, text=True)
        pattern = r'xMin="([\d.]+)" yMin="[\d.]+" xMax="([\d.]+)" yMax="[\d.]+">([^<]*)<'
        return [(word, float(left), float(right)) for left, right, word in re.findall(pattern, boxes)]

    return compile_all


@pytest.mark.slow
def test_any_text_compiles_and_is_printed(tmp_path, compiled):
    frame = pd.DataFrame({AWKWARD[1]: AWKWARD, AWKWARD[0]: AWKWARD[::-1]})
    written(tmp_path, frame, notes=AWKWARD, title=" ".join(AWKWARD))
    written(tmp_path, pd.DataFrame({"no rows": []}), "table_2")
    written(tmp_path, pd.DataFrame(), "table_3")
    every_character = "".join(map(chr, [*range(0x250), *range(0x370, 0x400), *range(0x2000, 0x2300)]))
    written(tmp_path, pd.DataFrame({"a": [1]}), "table_4", notes=re.findall("(?s).{1,6}", every_character))
    words = {word for word, *_ in compiled()}
    assert {"50%", "[1,", "*starred", "paragraphs", "[U+4E2D][U+6587]", "Straße,"} <= words


@pytest.mark.slow
def test_wide_and_long_tables_fit_the_page_and_lose_no_cell(tmp_path, compiled):
    numbers = np.arange(1000, 1000 + 130 * 30).reshape(130, 30)
    frame = pd.DataFrame(numbers, columns=[f"A long heading, column {n}" for n in range(30)])
    frame.insert(0, "State", [f"Row{n}" for n in range(130)])
    for position, name in enumerate(("Trend", "Shock", "Measure")):
        frame.insert(position, name, name.lower())
    written(tmp_path, frame, notes=["A note. " * 60])
    written(tmp_path, pd.DataFrame({"Text": ["many words " * 40] * 12, "x": 1.0}), "table_2")
    words = [word for word, *_ in compiled()]
    assert set(map(str, numbers.ravel())) <= set(words)
    assert words.count("Row129") == words.count("trend") / 130 > 1  # every part names its rows in full
    assert "3:" not in words  # a continued table keeps its number


@pytest.mark.parametrize("cell", ["-10.84 [-11.10, -10.20]", "a sentence of several words " * 2])
def test_two_rows_of_five_are_one_float(tmp_path, cell):
    frame = pd.DataFrame({f"After {4 * n} quarters": [cell] * 2 for n in range(5)})
    frame.insert(0, "Shock", ["Government consumption and investment", "Net taxes"])
    _, latex = written(tmp_path, frame, notes=["A note. " * 150])
    assert latex.count(r"\begin{table}") == 1


@pytest.mark.slow
def test_other_scripts_survive_under_lualatex(tmp_path):
    font = Path(matplotlib.get_data_path(), "fonts", "ttf")
    tools = [shutil.which(name) for name in ("lualatex", "pdftotext", "kpsewhich")]
    if not all(tools) or subprocess.run(["kpsewhich", "luaotfload-main.lua"], capture_output=True).returncode:
        pytest.skip("needs lualatex with luaotfload, and pdftotext")
    written(tmp_path, pd.DataFrame({"Край": ["中"]}), title="Київ")
    shutil.copy(font / "DejaVuSans.ttf", tmp_path)
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx,fontspec}\setmainfont{DejaVuSans.ttf}"
    (tmp_path / "main.tex").write_text(preamble + r"\begin{document}\input{table_1}\end{document}")
    subprocess.run(["lualatex", "-halt-on-error", "main.tex"], cwd=tmp_path, check=True, capture_output=True)
    words = subprocess.check_output(["pdftotext", "main.pdf", "-"], cwd=tmp_path, text=True).split()
    assert {"Край", "Київ", "[U+4E2D]"} <= set(words)


@pytest.mark.slow
def test_numbers_line_up_on_the_decimal_point(tmp_path, compiled):
    display = pd.DataFrame({"Row": list("abc"), "Peak": ["7.25", "7.5* (12)", "7"]})
    written(tmp_path, display, display=display)
    starts = [left for word, left, _ in compiled() if word.startswith("7")]
    assert len(starts) == 3
    assert np.ptp(starts) < 0.01


def test_latex_numbers_the_table_itself_and_uses_minus_signs(tmp_path):
    _, latex = written(tmp_path, pd.DataFrame({"Sample": ["1960-1997"], "c1": [-0.874]}), "table_3_latest")
    assert r"\caption{A table}" in latex
    assert r"1960-1997 & $-$0.87 \\" in latex


@pytest.mark.parametrize(
    ("text", "expected"),
    [("é", r"\'{e}"), ("θ₁", r"$\theta$\textsubscript{1}"), ("--x", "-{}-x"), (r"\a", r"\textbackslash{}a")],
)
def test_escapes(text, expected):
    assert escape(text) == expected


def test_csv_keeps_numbers_and_disarms_formulas(tmp_path):
    formulas = ["=1+1", "+SUM(A1)", "-A1", "@SUM(1)", "\t=1", " =1", "-2+E5", "-0.78* (5)"]
    harmless = ["-0.780", "+", "-", "-3..-1", "-1e-05", "a=b", "one, two"]
    rows, _ = written(tmp_path, pd.DataFrame({"=head": formulas + harmless, "x": -1234567.5, "n": -3}))
    assert [row[0] for row in rows] == ["'=head", *(f"'{text}" for text in formulas), *harmless]
    assert rows[1][1:] == ["-1234567.5", "-3"]


def test_simulated_tables_say_so_without_losing_a_column(tmp_path):
    rows, _ = written(tmp_path, pd.DataFrame({"data": ["quarterly"]}), simulated=True)
    assert rows == [["data", "data"], ["quarterly", "simulated"]]


def test_cells_of_every_type_are_displayed():
    cells = [
        np.float32(0.126),
        -0.001,
        np.int64(3),
        None,
        pd.NA,
        np.nan,
        np.True_,
        -np.inf,
        pd.Period("1999Q1"),
    ]
    table = Table(name="table_1", title="", frame=pd.DataFrame({"x": pd.Series(cells, dtype=object)}))
    assert [row[0] for row in display_cells(table)[1:]] == [
        "0.13",
        "0.00",
        "3",
        "",
        "",
        "",
        "yes",
        "-∞",
        "1999Q1",
    ]


def test_what_counts_as_a_number():
    assert split_number("-0.78* (5)") == ("-0", ".78* (5)")
    assert split_number("3.3 (NC)") == ("3", ".3 (NC)")
    assert split_number("0.09, 0.56") is None
    assert split_number("1960Q1") is None
    assert split_number("1960-1997") is None
    assert is_numeric(["1.5", "", "n/a", "(0.3)"])
    assert not is_numeric(["1", "GDP", "Taxes"])
    assert true_minus("[-1, -.5] 1970-90 t-1") == "[\N{MINUS SIGN}1, \N{MINUS SIGN}.5] 1970-90 t-1"
