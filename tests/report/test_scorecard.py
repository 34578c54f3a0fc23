import csv
import math
import re

import pytest

from fiscalflow.config.project import PACKAGE_ROOT, WORKFLOW_ROOT
from fiscalflow.errors import ConfigError
from fiscalflow.fingerprints import modules_used
from fiscalflow.report.published import Published, published_for, read_published
from fiscalflow.report.scorecard import score_study
from fiscalflow.report.study_results import StudyResults
from fiscalflow.report.verdicts import verdict
from fiscalflow.results.summary import Score, Summary

HEADER = "exhibit,item,published,kind,note\n"


@pytest.mark.parametrize(
    ("kind", "published", "ours", "expected"),
    [
        ("number", "-2.00", (-2.1,), "match"),  # on the limit, which floats would put outside it
        ("number", "-2.00", (-2.1001,), "close"),
        ("number", "-2.00", (-1.5,), "close"),
        ("number", "-2.00", (-1.4999,), "differs"),
        ("number", "-2.00", (2.0,), "differs"),
        ("number", "0.02", (0.025,), "match"),
        ("number", "0.020", (0.025,), "close"),  # a printed zero narrows the tolerance
        ("number", "0.02", (0.035,), "close"),
        ("number", "0.02", (0.0351,), "differs"),
        ("number", "0.00", (-0.004,), "match"),
        ("number", "5", (6,), "close"),
        ("number", "1.5e-3", (0.00154,), "match"),
        ("number", "1.00", (2.0, -9, 9), "differs"),  # a wide band does not help
        ("range", "4..8", (4,), "match"),
        ("range", "4..8", (8.1,), "close"),  # near an end is not inside
        ("range", "4..8", (10,), "close"),
        ("range", "4..8", (2.4,), "differs"),
        ("range", "-0.5..-1.0", (-0.7,), "match"),
        ("sign", "+", (0.2, 0.1, 0.3), "match"),
        ("sign", "+", (0.2,), "match"),
        ("sign", "+", (0.2, 0.0, 0.3), "close"),
        ("sign", "+", (-0.2, -0.5, 0.3), "differs"),
        ("sign", "-", (-0.2, -0.5, 0.3), "close"),
        ("sign", "-", (0.0,), "differs"),
        ("sign", "0", (0.2, -0.1, 0.3), "match"),
        ("sign", "0", (0.2, 0.1, 0.3), "differs"),
        ("number", "1", (None,), "not_comparable"),
        ("sign", "+", (math.nan,), "not_comparable"),
        ("sign", "+", (math.inf,), "not_comparable"),
        ("number", "1", (1.0, None, None, False), "not_comparable"),
    ],
)
def test_the_written_rule(kind, published, ours, expected):
    assert verdict(Published("t", "i", published, kind), Score("t", "i", *ours)) == expected


def scorecard(folder):
    with (folder / "scorecard.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def test_every_published_row_stands_beside_ours(results):
    rows = scorecard(results)
    assert list(rows[0])[:7] == ["study", "exhibit", "item", "published", "estimate", "verdict", "note"]
    assert [(row["published"], row["estimate"], row["verdict"], row["note"]) for row in rows] == [
        ("0.50", "0.51", "match", ""),
        ("1.00", "1.2", "close", "Misprinted as 10.0. Data revision."),
        ("-0.70", "0.3", "differs", "'=1+1."),
        ("2.00", "2", "not_comparable", "Other window."),
        ("+", "0.4", "match", ""),
        ("4..8", "", "not_comparable", "This run gives no estimate of it."),
    ]


def test_the_demo_is_never_scored(demo_results):
    rows = scorecard(demo_results)
    assert len(rows) == 6
    assert {(row["estimate"], row["lower"], row["verdict"]) for row in rows} == {("", "", "not_comparable")}
    assert all("Simulated" in row["note"] for row in rows)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("exhibit;item\n", "must name the columns"),
        (HEADER + "t,i,0.5*,number,\n", r"line 2: 'published' is '0.5\*'"),
        (HEADER + "t,i,1,share,\n", "Allowed: number, range, sign"),
        (HEADER + "t,i,4-8,range,\n", "such as 4..8"),
        (HEADER + "t,a,b,1,number,\n", "more cells than columns"),
        (HEADER + "t,i,1,number,\nt,i,2,number,\n", "line 3 repeats"),
        (HEADER + "t,é,1,number,\n", "UTF-8"),
    ],
)
def test_a_bad_published_file_is_named_with_the_remedy(tmp_path, content, message):
    (tmp_path / "paper.csv").write_text(content, encoding="latin-1")
    with pytest.raises(ConfigError, match=rf"paper\.csv.*{message}"):
        read_published(tmp_path / "paper.csv")


def test_a_local_published_file_replaces_the_packaged_one(tmp_path):
    for folder, value in (("packaged", "1"), ("local", "\N{MINUS SIGN}2")):
        (tmp_path / folder / "published").mkdir(parents=True)
        (tmp_path / folder / "published/paper.csv").write_text(f"{HEADER}t,i,{value},number\n", "utf-8-sig")
    folders = [tmp_path / "packaged", tmp_path / "local"]
    assert [row.text for row in published_for("paper", folders)] == ["-2"]
    assert published_for("mine", folders) == []


def test_no_code_before_the_report_imports_the_published_numbers():
    def reaches(*modules):
        return "fiscalflow.report.published" in modules_used(*modules)

    for script in (WORKFLOW_ROOT / "scripts").glob("*.py"):
        imported = re.findall(r"from (fiscalflow[\w.]*) import", script.read_text())
        assert reaches(*imported) == (script.stem == "assemble_report"), script
    for path in PACKAGE_ROOT.rglob("*.py"):
        parts = path.relative_to(PACKAGE_ROOT).with_suffix("").parts
        if parts[0] in ("studies", "models", "panels", "sources", "api"):
            assert not reaches(".".join(["fiscalflow", *parts])), path


def test_a_difference_with_no_note_has_an_unknown_cause(tmp_path):
    (tmp_path / "published").mkdir()
    rows = "".join(f"table_1,{item},1.0,number,Read from a figure\n" for item in "abc")
    (tmp_path / "published/mine.csv").write_text(f"exhibit,item,published,kind,note\n{rows}")
    scores = [
        Score("table_1", "a", 1.0),
        Score("table_1", "b", 2.0),
        Score("table_1", "c", 2.0, note="Revised"),
    ]
    study = StudyResults("mine", tmp_path, False, Summary("", "", "", scores=scores), [], {})
    assert [row.reason for row in score_study(study, [tmp_path])] == ["", "cause unknown", "Revised."]
