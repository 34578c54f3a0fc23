from pathlib import Path

from fiscalflow.report.page.comparison import compare, in_words, like_published
from fiscalflow.report.page.exhibit_groups import exhibit_groups
from fiscalflow.report.scorecard import Row
from fiscalflow.report.study_results import StudyResults, in_reading_order
from fiscalflow.results.summary import Summary


def row(item="GDP", published="0.50", estimate=0.5, note="", spec=""):
    return Row("paper", "table_1", item, published, estimate, "match", note, "number", spec=spec)


def test_variants_are_grouped_and_scores_follow_the_specification_they_come_from():
    names = {"table_1_latest": "new", "table_1": "today", "table_1_authors": "authors", "table_10": "today"}
    names |= {"table_tests": "today", "table_tests_authors": "authors"}
    exhibits = [{"name": name, "specs": [spec]} for name, spec in names.items()]
    first, tenth, tests = exhibit_groups(exhibits, [row(spec="authors")])
    assert [first.label, tenth.label, tests.label] == ["Table 1", "Table 10", "Tests"]
    assert [([e["name"] for e in line.exhibits], len(line.scored)) for line in first.lines.values()] == [
        (["table_1", "table_1_latest"], 0),
        (["table_1_authors"], 1),
    ]


def test_a_comparison_shows_every_row_once_and_a_common_note_once():
    rows = [row(f"{a}, {b}", note="Revised data.") for a in "xyz" for b in "12"]
    rows += [row("Alone", note="A misprint. Revised data.")]
    view = compare(rows)
    (grid,) = view.grids
    assert [cell for cells in grid.rows.values() for cell in cells.values()] + view.listed == rows
    assert (view.shared_note, view.footnotes) == ("Revised data.", {"A misprint.": 1})


def test_scores_of_several_unnamed_specifications_follow_every_variant():
    exhibits = [{"name": name, "specs": []} for name in ("table_1", "table_1_authors")]
    for specs, counts in ((["today", "authors"], [0, 2]), (["today", "today"], [2, 0])):
        (group,) = exhibit_groups(exhibits, [row(spec=spec) for spec in specs])
        assert [len(line.scored) for line in group.lines.values()] == counts


def test_a_sentence_is_one_footnote_however_many_notes_have_it():
    notes = ["Misprint. Other window. Revised.", "Other window. Revised.", "Misprint.", ""]
    rows = [row(str(number), note=note) for number, note in enumerate(notes)]
    view = compare(rows)
    assert list(view.footnotes) == ["Misprint.", "Other window. Revised."]
    assert [" ".join(view.own_notes[one]) for one in rows] == notes


def test_only_code_names_that_have_a_label_become_words():
    labels = {"alpha_1": "the response", "gdp": "Output"}
    assert in_words("alpha_1 less alpha_12, gdp", labels) == "the response less alpha_12, gdp"


def test_papers_come_by_position_and_before_users_studies():
    positions = {"a_study_of_mine": 0, "beraja": 100, "blanchard_perotti": 1}
    studies = [
        StudyResults(name, Path(), False, Summary(name, "", "", position=position), [], {})
        for name, position in positions.items()
    ]
    assert [study.name for study in in_reading_order(studies)] == [*reversed(positions)]


def test_our_number_has_at_least_the_published_digits():
    for published, estimate, shown in (("0.0312", 0.03, "0.0300"), ("5", 5.0, "5"), ("5", 5.4, "5.40")):
        assert like_published(estimate, row(published=published, estimate=estimate)) == shown
