"""The checks fail when a fault is planted in fiscalflow, or in what it gives back."""

import re
from copy import deepcopy
from dataclasses import replace
from functools import cache

import pandas as pd
import pytest
from pairs import checks, drawing
from pairs.cases import ELASTICITIES, PROJECTION, PROXY, RECURSIVE, SIGNS, SWITCHING, Case
from pairs.economy import C, Y
from pairs.lines import wrong_lines
from pairs.quotes import NUMBER, wrong_quotes
from pairs.rows import Rows
from pairs.shown import Shown, shown_by
from pairs.tables import arrays, tables_of
from pairs.truth import wrong_numbers

import fiscalflow as ff
from fiscalflow.exhibits import style

CASE = Case.of(PROJECTION, ["components", "states", "units"])
EVERY_KIND = [
    Case.of(PROJECTION, ["fiscal", "states", "instruments"]),
    Case.of(RECURSIVE, ["fiscal", "pooling", "differences", "alternatives"]),
    Case.of(ELASTICITIES, ["scenarios"]),
    Case.of(PROXY, ["fiscal"]),
    Case.of(SWITCHING, ["units"]),
]
"""Between them, these have the kinds of figure, table and sentence that the pairs have."""
VALUES = ["estimate", "lower", "upper"]


@cache
def seen(case):
    run = case.run()
    tables, shown = tables_of(run), shown_by(run)
    rows = Rows(tables, case.per_year)
    assert not [*wrong_numbers(case, tables), *wrong_quotes(shown, rows), *wrong_lines(shown, rows)]
    return tables, shown


def swapped(column, first, second):
    return lambda rows: rows.assign(**{column: rows[column].replace({first: second, second: first})})


FAULTS = {
    "a component is not in currency": lambda rows: rows.assign(
        **{name: rows[name].mask(rows["variable"] == C, rows[name] / 0.6) for name in VALUES}
    ),
    "the states are swapped": swapped("state", "slack", "not_slack"),
    "the units are swapped": swapped("unit", "AT", "FR"),
    "the variables are swapped": swapped("variable", Y, C),
    "a component is dropped": lambda rows: rows[rows["variable"] != C],
    "the horizons are reversed": lambda rows: rows.assign(horizon=rows["horizon"].max() - rows["horizon"]),
}


def with_multipliers(change):
    tables = seen(CASE)[0]
    return tables | {"cumulative_multipliers": arrays(change(pd.DataFrame(tables["cumulative_multipliers"])))}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_a_table_is_not_the_truth_nor_what_is_quoted_nor_what_is_drawn(fault):
    tables, shown = with_multipliers(FAULTS[fault]), seen(CASE)[1]
    assert list(wrong_numbers(CASE, tables))
    assert list(wrong_quotes(shown, Rows(tables, CASE.per_year)))
    assert list(wrong_lines(shown, Rows(tables, CASE.per_year)))


@pytest.mark.parametrize("change", [{"measure": "percent"}, {"reliable": False}], ids=str)
def test_a_number_that_is_shown_with_another_meaning_is_found(change):
    rows = Rows(with_multipliers(lambda rows: rows.assign(**change)), CASE.per_year)
    assert list(wrong_quotes(seen(CASE)[1], rows)) and list(wrong_lines(seen(CASE)[1], rows))


def the_linear_model_under_a_states_name(linear, by_state):
    by_state.marks[0].points = linear.marks[0].points


def a_state_left_out(linear, by_state):
    del by_state.marks[-2:]


def the_states_bands_swapped(linear, by_state):
    first, second = (mark for mark in by_state.marks if mark.kind == "band")
    first.points, second.points = second.points, first.points


def another_variables_title(linear, by_state):
    linear.title = C.capitalize()


@pytest.mark.parametrize(
    "plant",
    [
        the_linear_model_under_a_states_name,
        a_state_left_out,
        the_states_bands_swapped,
        another_variables_title,
    ],
)
def test_a_true_line_under_the_wrong_label_is_found(plant):
    tables, shown = deepcopy(seen(CASE))
    plant(*next(one for one in shown.figures if one.name == "figure_multipliers_AT").figure[:2])
    assert list(wrong_lines(shown, Rows(tables, CASE.per_year)))


@pytest.mark.parametrize("words", [("France", "Austria"), ("after slack", "otherwise"), (Y, C)], ids=str)
def test_a_true_number_under_the_wrong_label_is_found(words):
    tables, shown = seen(CASE)
    reworded = replace(shown, findings=[shown.summary.answer.replace(*words)])
    assert list(wrong_quotes(reworded, Rows(tables, CASE.per_year)))


@pytest.mark.parametrize("case", EVERY_KIND, ids=str)
def test_no_mark_of_any_figure_can_be_moved_unseen(case):
    tables, shown = deepcopy(seen(case))
    rows = Rows(tables, case.per_year)
    assert not list(wrong_lines(shown, rows))
    for figure in shown.figures:
        marks = [(panel, mark) for panel in figure.figure for mark in panel.marks]
        assert marks
        for panel, mark in marks:
            if mark.kind != "rule" or mark.label:  # not the rule at zero
                on_its_side = figure.name.startswith(("figure_ranking", "figure_robustness"))
                moved = (-1, 0 if on_its_side else -1)
                mark.points[moved] += 1e-4
                only = replace(shown, figures=[replace(figure, figure=[panel])])
                assert "no table has" in next(wrong_lines(only, rows), ""), (figure.name, mark.label)
                mark.points[moved] -= 1e-4


def miscopied(text):
    """The text with each of its numbers in turn a unit larger."""
    for match in re.finditer(rf"{NUMBER}|\d+(?=% (?!conf|post))", text):
        yield f"{text[: match.start()]}{float(match[0]) + 1:.{2 * ('.' in match[0])}f}{text[match.end() :]}"


@pytest.mark.parametrize("case", EVERY_KIND, ids=str)
def test_no_number_of_any_sentence_headline_or_printed_column_can_be_changed_unseen(case):
    tables, shown = seen(case)
    bare, rows = replace(shown.summary, numbers=[], multipliers=[]), Rows(tables, case.per_year)
    planted = [Shown(bare, [wrong]) for finding in shown.findings for wrong in miscopied(finding)]
    for kind in ("numbers", "multipliers"):
        for one in vars(shown.summary)[kind]:
            planted.append(Shown(replace(bare, **{kind: [replace(one, estimate=one.estimate + 1e-4)]})))
    for table in shown.tables:
        last = table.display.tail(1)
        for heading, cell in last.iloc[0].items():
            for wrong in miscopied(cell):
                planted.append(Shown(bare, tables=[replace(table, display=last.assign(**{heading: wrong}))]))
    assert len(planted) > 20
    for one in planted:
        assert next(wrong_quotes(one, rows), None), one


def test_a_fault_in_the_drawing_code_reaches_the_stand_in(monkeypatch):
    band = style.band
    monkeypatch.setattr(
        style, "band", lambda axes, x, low, high, *more: band(axes, x, low, high + 0.01, *more)
    )
    assert "no table has the band" in checks.all_or_refusal(Case.of(PROJECTION, []))[0]


def test_a_stand_in_that_misses_what_matplotlib_draws_is_found(monkeypatch):
    case = Case.of(PROJECTION, [])
    monkeypatch.setattr(drawing.StandIn, "fill_between", lambda *arguments, **options: None)
    run = case.run()
    assert "the figure multipliers is another" in checks.in_a_notebook(case, run, shown_by(run))


def by_place(data):
    return {unit: frame.iloc[at:] for at, (unit, frame) in enumerate(data.items())}


def by_first_column(data):
    return {unit: frame.iloc[int(frame.columns[0] == "share") :] for unit, frame in data.items()}


def by_currency(data):
    return {unit: frame.assign(**{Y: frame[Y] + 1e-5 * frame[Y] ** 2}) for unit, frame in data.items()}


@pytest.mark.parametrize("plant", [by_place, by_first_column, by_currency])
@pytest.mark.parametrize("method", [PROJECTION, SIGNS])
def test_a_slight_dependence_on_order_or_currency_is_found(monkeypatch, method, plant):
    fit = ff.Method.fit
    monkeypatch.setattr(ff.Method, "fit", lambda self, data: fit(self, plant(data)))
    faults = checks.all_or_refusal(Case.of(method, ["units"] if plant is by_place else []))
    assert faults and all(fault.startswith("Rearranged") for fault in faults)


def test_an_ignored_exclusion_and_a_new_refusal_are_found(monkeypatch):
    fit, case = ff.Recursive.fit, Case.of(RECURSIVE, ["exclusions"])
    for changes, words in (({"exclude": ()}, "responses"), ({"lags": 60}, "Refused")):
        monkeypatch.setattr(
            ff.Recursive, "fit", lambda self, data, new=changes: fit(self.model_copy(update=new), data)
        )
        assert words in checks.truth_or_refusal(case)[0]
