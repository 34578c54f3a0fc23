"""Slips under `budget`: a misspelt unit, a fraction for a percentage, a wrong sign."""

from collections.abc import Collection, Iterable

from fiscalflow.geography import unit_name
from fiscalflow.methods.plans import Budget, for_unit
from fiscalflow.notes import Note
from fiscalflow.results.unit_record import UnitRecord
from fiscalflow.words import in_quotes

_MOST_NAMED = 6
_RATE = "in percent a year, such as 4"
_USUAL = {
    "debt_ratio": (0, 2.5, 400, "in percent of annual GDP, such as 60, and positive if it is owed"),
    "interest_rate": (-2, 0.2, 50, _RATE),
    "growth_rate": (-10, 0.2, 50, _RATE),
    "budget_response": (0, 0, 1.5, "in points of GDP for each percent of output, such as 0.5"),
}
"""The lowest usual value, the size under which it is probably a fraction, the highest, and how to give it."""


def screen_budget(
    budget: Budget, out: UnitRecord, units: Collection[str], default: float, topic: str
) -> None:
    """Warn of one unit's numbers. `default` is the budget's response where it has none."""
    for setting, given in budget:
        if (value := for_unit(given, out.unit)) is None:
            notes = _lacking(setting, given, out.unit, units, default) if isinstance(given, dict) else ()
        else:
            notes = _unusual(setting, value)
        for note in notes:
            if isinstance(given, dict):
                out.warn(note, topic=topic)
            else:  # it holds for every unit, and is said once
                out.recorder.warn(out.spec, note, topic=topic)


def _lacking(
    setting: str, names: Collection[str], unit: str, units: Collection[str], default: float
) -> Iterable[Note]:
    """A name that is not among `units` is harmless if every unit has a number, as in a study of fewer."""
    strangers = [name for name in names if name not in units]
    if not strangers and setting != "budget_response":
        return
    meant = [name for name in strangers if name.casefold() in (unit.casefold(), unit_name(unit).casefold())]
    result = f"{default:g} is used" if setting == "budget_response" else "its debt ratio is not shown"
    named = in_quotes(meant or strangers, _MOST_NAMED, "or")
    yield Note(
        f"'budget.{setting}' has no number for {unit}, so {result}."
        + (f" None of the units is called {named}." if strangers else ""),
        "budget",
        f"Write {unit} there." if meant else "Add one, or correct the spelling.",
        units=(unit,),
    )


def _unusual(setting: str, value: float) -> Iterable[Note]:
    lowest, fraction, highest, form = _USUAL[setting]
    text, remedy = f"'budget.{setting}' is {value:g}, which", f"Give it {form}."
    if 0 < abs(value) < fraction:
        yield Note(f"{text} is read as a percentage, but is as small as fractions are.", "budget", remedy)
    elif not lowest <= value <= highest:
        yield Note(f"{text} is far from any usual value, so the scenario may be wrong.", "budget", remedy)
