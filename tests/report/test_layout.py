from fiscalflow.report.page.comparison import compare, like_published
from fiscalflow.report.page.exhibit_groups import exhibit_groups
from fiscalflow.report.scorecard import Row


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


def test_our_number_has_at_least_the_published_digits():
    for published, estimate, shown in (("0.0312", 0.03, "0.0300"), ("5", 5.0, "5"), ("5", 5.4, "5.40")):
        assert like_published(estimate, row(published=published, estimate=estimate)) == shown
