from pathlib import Path

import pandas as pd

from fiscalflow.exhibits.records import first_sentence
from fiscalflow.report.page.comparison import compare, in_words, like_published
from fiscalflow.report.page.exhibit_groups import exhibit_groups
from fiscalflow.report.page.notes import Notes
from fiscalflow.report.page.picker import picker_data
from fiscalflow.report.page.sketch import plot
from fiscalflow.report.scorecard import Row
from fiscalflow.report.study_results import StudyResults, in_reading_order
from fiscalflow.results.summary import Curve, Sketch, Summary


def entry(name, *specs):
    return {"name": name, "specs": specs, "group": "", "choice": "", "kind": "table"}


def row(item="GDP", published="0.50", estimate=0.5, note="", spec=""):
    return Row("paper", "table_1", item, published, estimate, "match", note, "number", spec=spec)


def test_variants_are_grouped_and_scores_follow_the_specification_they_come_from():
    names = {"table_1_latest": "new", "table_1": "today", "table_1_authors": "authors", "table_10": "today"}
    names |= {"table_tests": "today", "table_tests_authors": "authors"}
    exhibits = [entry(name, spec) for name, spec in names.items()]
    first, tenth, tests = exhibit_groups(exhibits, [row(spec="authors")])
    assert [first.name, tenth.name, tests.name] == ["table_1", "table_10", "table_tests"]
    assert [(v.label, len(v.scored)) for v in first.variants] == [("Latest", 0), ("Main", 0), ("Authors", 1)]


def test_variants_are_told_apart_by_their_headings_where_those_allow():
    def group(*headings):
        pairs = zip(("table_3", "table_3_latest"), headings, strict=True)
        return exhibit_groups([entry(name) | {"heading": heading} for name, heading in pairs], [])[0]

    alike = group("Table 3. Taxes: today's accounts", "Table 3. Taxes: the latest data")
    assert (alike.label, alike.choices) == ("Table 3. Taxes", ["Today's accounts", "The latest data"])
    unlike = group("US, 1970-2007: responses", "US, 1970-2023: responses")
    assert (unlike.label, unlike.choices) == ("US, 1970-2007: responses", ["Main", "Latest"])


def test_a_sentence_of_several_passages_is_one_note_and_every_passage_reads_as_before():
    passages = ["Own one. Four lags. A trend. U.S. data.", "Four lags. A trend. Own two", "U.S. data.", ""]
    notes = Notes(passages)
    assert notes.shared == ["Four lags. A trend.", "U.S. data."]
    spelt = [
        [p if isinstance(p, str) else notes.shared[p.number - 1] for p in notes.parts(t)] for t in passages
    ]
    assert [" ".join(parts).rstrip(".") for parts in spelt] == [text.rstrip(".") for text in passages]


def test_the_picker_draws_the_estimate_and_not_the_bias_corrected_value(tmp_path):
    (tmp_path / "responses.csv").write_text(
        "spec,unit,shock,variable,horizon,estimate,lower,upper,measure,bias_corrected\n"
        "var,DE,g,y,0,1,1.5,2.5,percent,2\nvar,FR,g,y,0,3,2,4,percent,\n"
    )
    (spec,) = picker_data(StudyResults("mine", tmp_path, False, Summary("", "", ""), [], {}))["specs"]
    points = [shocks[0]["paths"][0]["points"] for shocks in spec["units"].values()]
    assert points == [[[0, 1, 1.5, 2.5]], [[0, 3, 2, 4]]]


def test_a_sketch_draws_its_numbers_to_scale_and_leaves_gaps_open():
    nan = float("nan")
    drawn = plot(
        Sketch("GDP", "Years", [Curve("", [0, 1, 2, 3, 4], [0, 1, nan, -1, 2], [-1e9] * 5, [3] * 5)])
    )
    before, after = (
        [tuple(map(float, p.split(","))) for p in s.split()] for s in drawn.lines[0][0].split("M")[1:]
    )
    assert before[0] == (drawn.across["0"], drawn.zero)
    assert after[-1] == (drawn.across["4"], drawn.up["2"])
    assert drawn.zero - drawn.up["2"] > 10  # the band has not flattened the line
    assert plot(Sketch("", "", [Curve("", [0, 1], [nan, nan])])) is None


def test_a_comparison_shows_every_row_once_and_a_common_note_once():
    rows = [row(f"{a}, {b}", note="Revised data.") for a in "xyz" for b in "12"]
    rows += [row("Alone", note="A misprint. Revised data.")]
    view = compare(rows)
    (grid,) = view.grids
    assert [cell for cells in grid.rows.values() for cell in cells.values()] + view.listed == rows
    assert (view.shared_note, view.footnotes) == ("Revised data.", {"A misprint.": 1})


def test_scores_of_several_unnamed_specifications_follow_every_variant():
    exhibits = [entry(name) for name in ("table_1", "table_1_authors")]
    for specs, counts in ((["today", "authors"], [0, 0, 2]), (["today", "today"], [2, 0, 0])):
        (group,) = exhibit_groups(exhibits, [row(spec=spec) for spec in specs])
        assert [len(part.scored) for part in (*group.variants, group)] == counts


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
    positions = {"a_study_of_mine": 100, "beraja": 100, "blanchard_perotti": 1}
    studies = [
        StudyResults(name, Path(), False, Summary(name, "", "", position=position), [], {})
        for name, position in positions.items()
    ]
    assert [study.name for study in in_reading_order(studies)] == [*reversed(positions)]


def test_our_number_has_at_least_the_published_digits():
    for published, estimate, shown in (("0.0312", 0.03, "0.0300"), ("5", 5.0, "5"), ("5", 5.4, "5.40")):
        assert like_published(estimate, row(published=published, estimate=estimate)) == shown


def test_a_curve_turns_grey_and_loses_its_band_where_it_stops_being_reliable():
    path = pd.DataFrame({"estimate": [1, 2, 50.0], "reliable": [True, True, False]})
    curve = Curve.of("GDP", path.assign(lower=path["estimate"] - 1, upper=[2, 3, 300]))
    drawn = plot(Sketch("GDP", "Years", [curve]))
    (grey, pale), (_, blue) = drawn.lines
    assert (pale.colour, blue.colour) == ("#bbb", "#0072b2")
    assert grey.startswith(f"M{drawn.across['1']},")
    assert str(drawn.across["2"]) not in drawn.bands[0][0]
    assert max(map(float, drawn.up)) < 10
    assert [entry[0] for entry in drawn.legend] == ["Not reliable"]


def test_a_finding_is_not_cut_at_an_abbreviation():
    opening = "After the U.S. GDP shock of Mourre et al. 2019, output rises by 0.5 in the EU."
    assert first_sentence(f"{opening} Then it falls.") == opening
