"""The checks fail when a fault is planted in what fiscalflow gives back."""

import numpy as np
import pytest
from pairs import checks
from pairs.cases import PROJECTION, RECURSIVE, Case
from pairs.economy import C, Y
from pairs.exhibits import Rows, wrong_lines, wrong_quotes
from pairs.tables import tables_of
from pairs.truth import wrong_numbers

import fiscalflow as ff

CASE = Case.of(PROJECTION, ["components", "states", "units"])
VALUES = ["estimate", "lower", "upper"]


@pytest.fixture(scope="module")
def run():
    return CASE.run()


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


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_a_table_is_not_the_truth_and_not_what_is_quoted(run, fault):
    tables = tables_of(run, every=True)
    assert not list(wrong_numbers(CASE, tables))
    tables["cumulative_multipliers"] = FAULTS[fault](tables["cumulative_multipliers"])
    assert list(wrong_numbers(CASE, tables))
    assert list(wrong_quotes(run["result"], Rows(tables, CASE.per_year)))


def the_linear_model_under_a_states_name(figure):
    linear, by_state = (
        [line for line in axes.lines if len(line.get_xdata()) > 2] for axes in figure.axes[:2]
    )
    by_state[0].set_ydata(linear[0].get_ydata())


def a_state_left_out(figure):
    figure.axes[1].lines[-1].remove()
    figure.axes[1].collections[-1].remove()


def a_band_moved(figure):
    figure.axes[0].collections[0].get_paths()[0].vertices[:, 1] += 0.01


@pytest.mark.parametrize("plant", [the_linear_model_under_a_states_name, a_state_left_out, a_band_moved])
def test_a_fault_in_a_figure_is_found(run, plant):
    class Planted:
        figures = ("multipliers_AT",)

        def plot(self, name):
            plant(figure := run["result"].plot(name))
            return figure

    assert list(wrong_lines(Planted(), Rows(tables_of(run), CASE.per_year), ["AT"]))


def test_a_dependence_on_the_currency_is_found(monkeypatch):
    fit, case = ff.Recursive.fit, Case.of(RECURSIVE, [])
    monkeypatch.setattr(
        ff.Recursive, "fit", lambda self, data: fit(self, {unit: np.square(f) for unit, f in data.items()})
    )
    assert checks.invariance(case, case.run())


def test_an_ignored_exclusion_and_a_new_refusal_are_found(monkeypatch):
    fit, case = ff.Recursive.fit, Case.of(RECURSIVE, ["exclusions"])
    for changes, words in (({"exclude": ()}, "responses"), ({"lags": 60}, "Refused")):
        monkeypatch.setattr(
            ff.Recursive, "fit", lambda self, data, new=changes: fit(self.model_copy(update=new), data)
        )
        assert words in checks.truth_or_refusal(case)[0]
