"""How a study or a dataset defines a variable. Light imports only."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from fiscalflow.config.catalogue import Catalogue, Frequency, Kind, Variable
from fiscalflow.config.series_names import Needs, joined, with_codes, with_pieces
from fiscalflow.config.validation import Strict
from fiscalflow.geography import GROUPS
from fiscalflow.sources.user_files.areas import unit_code

Transform = Literal[
    "level", "log", "log100", "change", "growth", "annualised_growth", "annual_growth", "gap", "hp_gap"
]
_OF_A_UNIT = re.compile(r"(.+)@([A-Z]{2}(?:-[A-Z]{2})?)")
_MEASURES = {
    "log": "log points",
    "log100": "percent",
    "growth": "percent",
    "annualised_growth": "percent a year",
    "annual_growth": "percent a year",
    "gap": "percent of trend",
    "hp_gap": "percent of trend",
}


def unit_codes(units: Iterable[str]) -> tuple[str, ...]:
    """From codes, names and groups."""
    return tuple(dict.fromkeys(code for unit in units for code in GROUPS.get(unit) or [unit_code(unit)]))


def _whose(series: str) -> tuple[str, str | None]:
    """A name, and the unit of one such as cpi@US."""
    return (found[1], unit_code(found[2])) if (found := _OF_A_UNIT.fullmatch(series)) else (series, None)


def as_list(given: Any) -> Any:
    return [given] if isinstance(given, str | dict) else given


class Term(Strict):
    """A series inside a formula: its name, or its name with a lag."""

    series: str = Field(
        description="A file's or the catalogue's name, or a code. With @US, always that unit's"
    )
    lag: int = Field(0, ge=0, le=60, description="Take its value from this many periods earlier")

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"series": given} if isinstance(given, str | int) else given


class Definition(Strict):
    """(series + plus - minus) / divide_by * scale, then adjusted, transformed, compared and lagged."""

    series: str | None = Field(
        None,
        description="A file's or the catalogue's name, or a code like fred:UNRATE; by default its own",
    )
    splice: tuple[str, ...] = Field((), description="Earlier series that extend it backwards, oldest first")
    plus: tuple[Term, ...] = Field((), description="Series to add")
    minus: tuple[Term, ...] = Field((), description="Series to subtract")
    divide_by: tuple[Term, ...] = Field(
        (), description="Series to divide by, such as [prices, {series: gdp, lag: 1}]"
    )
    scale: float = Field(1.0, description="A number to multiply by")
    seasonal: Literal["stl", "x13"] | None = Field(None, description="How to adjust it for seasons")
    transform: Transform = Field("level", description="Its log, change, growth or gap from a trend")
    at_least: float | None = Field(None, description="Make it a state: 1 from this value up, and else 0")
    below: float | None = Field(None, description="Make it a state: 1 under this value, and else 0")
    lag: int = Field(0, ge=0, le=60, description="Periods to lag the finished variable by")
    unit: str | None = Field(None, description="Take it from this state or country, for every unit")
    otherwise: "Definition | None" = Field(
        None,
        description="What differs for a unit that lacks these series, such as {series: g_nsa, seasonal: stl}",
    )
    title: str = Field("", description="Its name in exhibits")
    measure: str = Field("", description="Its units in exhibits")

    _lists = field_validator("splice", "plus", "minus", "divide_by", mode="before")(as_list)

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"series": given} if given is None or isinstance(given, str) else given

    @field_validator("unit")
    @classmethod
    def _as_code(cls, unit: str | None) -> str | None:
        return unit and unit_code(unit)

    @model_validator(mode="after")
    def _can_hold(self) -> Self:
        if self.at_least is not None and self.below is not None and self.at_least >= self.below:
            raise ValueError("no value is both 'at_least' and 'below' these. Keep one, or widen the range")
        return self

    @model_validator(mode="after")
    def _comparable(self) -> Self:
        if self.otherwise and self.otherwise.model_fields_set & {
            "transform",
            "otherwise",
            "measure",
            "title",
        }:
            raise ValueError(
                "'otherwise' keeps the variable's transform, title and measure, and has no 'otherwise'"
            )
        return self

    @property
    def choices(self) -> "list[Definition]":
        """Itself, and then what stands in for it."""
        if not self.otherwise:
            return [self]
        changes = {name: getattr(self.otherwise, name) for name in self.otherwise.model_fields_set}
        return [self, self.model_copy(update=changes)]

    @property
    def in_own_units(self) -> str:
        """What its transform makes of any series' units. Empty if they stay."""
        return "1 or 0" if (self.at_least, self.below) != (None, None) else _MEASURES.get(self.transform, "")

    @property
    def response_measure(self) -> str:
        """The units that estimation is told, in which `percent` means logs."""
        return self.measure or self.in_own_units or "units of the data"

    def pieces(self, name: str) -> tuple[str, ...]:
        """What is spliced, oldest first. With no `series`, a list of several is the whole."""
        is_whole = len(self.splice) > 1 and not self.series
        return (*self.splice, *([] if is_whole else [_whose(self.series or name)[0]]))

    def terms(self, name: str) -> list[Term]:
        series, (*earlier, latest) = self.series or name, self.pieces(name)
        if earlier:
            unit = _whose(series)[1]
            series = f"{latest} spliced with {', '.join(earlier)}{f'@{unit}' if unit else ''}"
        return [Term(series=series), *self.plus, *self.minus, *self.divide_by]

    def key(self, term: Term, unit: str) -> tuple[str, str]:
        """The series that a term reads for a unit, and whose it is."""
        series, whose = _whose(term.series)
        return series, whose or self.unit or unit

    def keys(self, name: str, unit: str) -> list[tuple[str, str]]:
        return [self.key(term, unit) for term in self.terms(name)]

    def inputs(self, name: str) -> list[str]:
        return [series for series, _ in self.keys(name, "")]


def needs_for(variables: Mapping[str, Definition], units: Sequence[str]) -> Needs:
    """With the series that may stand in."""
    keys = (key for name, item in variables.items() for one in item.choices for key in one.keys(name, ""))
    return joined(*({series: (whose,) if whose else tuple(units)} for series, whose in keys))


def catalogue_for(
    catalogue: Catalogue,
    needs: Needs,
    definitions: Iterable[tuple[str, Definition]],
    kinds: Mapping[str, Kind],
    frequency: Frequency | None,
    own_files: bool,
) -> Catalogue:
    """The catalogue with the definitions' splices, codes and kinds."""
    spliced = {
        one.inputs(n)[0]: one.pieces(n) for n, item in definitions for one in item.choices if one.splice
    }
    catalogue = catalogue | {name: Variable(title=name, splice=pieces) for name, pieces in spliced.items()}
    catalogue = with_codes(catalogue, needs, frequency)
    for name in with_pieces(needs, catalogue):
        entry = catalogue.get(name) or Variable(title=name)
        # A column of the user's files may share a catalogue name without sharing its units.
        update = {"kind": kinds.get(name, entry.kind), "units": "as supplied" if own_files else entry.units}
        catalogue[name] = entry.model_copy(update=update)
    return catalogue
