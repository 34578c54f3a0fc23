"""An own study's file: its method, data, variables, sample and settings."""

from functools import cache
from typing import Any, Literal, Self

from pydantic import Field, create_model, field_validator, model_validator

from fiscalflow.config.catalogue import Catalogue, Frequency, Kind, Variable
from fiscalflow.config.study import Needs, StudySettings, Window
from fiscalflow.config.user_files import UserFile
from fiscalflow.config.validation import Strict
from fiscalflow.errors import ConfigError
from fiscalflow.geography import GROUPS
from fiscalflow.methods.base import Method
from fiscalflow.methods.counterfactual_method import PolicyCounterfactual
from fiscalflow.methods.methods import (
    BlanchardPerotti,
    Recursive,
    SignRestrictions,
    Simultaneous,
    SwitchingRule,
)
from fiscalflow.sources.user_files.areas import unit_code

METHODS: dict[str, type[Method]] = {
    method.name: method
    for method in (
        BlanchardPerotti,
        SignRestrictions,
        Simultaneous,
        SwitchingRule,
        PolicyCounterfactual,
        Recursive,
    )
}
PAPERS_METHODS = {
    "canova_pappa": "sign_restrictions",
    "afonso_sousa": "simultaneous",
    "thams": "switching_rule for its policy rules, or sign_restrictions for its VAR",
    "beraja": "policy_counterfactual",
}

Transform = Literal[
    "level", "log", "log100", "change", "growth", "annualised_growth", "annual_growth", "gap", "hp_gap"
]


def _listed(given: Any) -> Any:
    return [given] if isinstance(given, str) else given


class Definition(Strict):
    """(series + plus - minus) / divide_by * scale, then adjusted, transformed and lagged."""

    series: str | None = Field(
        None, description="A file's or the catalogue's name; by default the variable's own"
    )
    plus: tuple[str, ...] = ()
    minus: tuple[str, ...] = ()
    divide_by: tuple[str, ...] = ()
    scale: float = 1.0
    seasonal: Literal["stl", "x13"] | None = None
    transform: Transform = "level"
    lag: int = Field(0, ge=0, le=60)
    unit: str | None = Field(None, description="Take it from this state or country, for every unit")
    title: str = ""
    measure: str = ""

    _lists = field_validator("plus", "minus", "divide_by", mode="before")(_listed)

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"series": given} if given is None or isinstance(given, str) else given

    @field_validator("unit")
    @classmethod
    def _as_code(cls, unit: str | None) -> str | None:
        return unit and unit_code(unit)

    def inputs(self, name: str) -> list[str]:
        return [self.series or name, *self.plus, *self.minus, *self.divide_by]


class Settings(StudySettings):
    method: str
    title: str = ""
    question: str = ""
    units: tuple[str, ...] = Field(min_length=1)
    frequency: Frequency | None = Field(None, description="By default the lowest among the series")
    sample: Window = Window()
    variables: dict[str, Definition] = Field(min_length=1)
    kinds: dict[str, Kind] = Field({}, description="Series -> how it goes to a lower frequency")
    settings: Method
    jobs: Literal[1] = 1

    @model_validator(mode="before")
    @classmethod
    def _shorthands(cls, given: Any) -> Any:
        given = {**given, "settings": given.get("settings") or {}}
        if isinstance(given.get("variables"), list) and all(isinstance(v, str) for v in given["variables"]):
            given["variables"] = dict.fromkeys(given["variables"])
        return given | {name: _listed(given[name]) for name in ("units", "files") if name in given}

    @field_validator("units")
    @classmethod
    def _as_codes(cls, units: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(code for unit in units for code in GROUPS.get(unit) or [unit_code(unit)]))

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        if reserved := {"panel", "unit", "period"} & set(self.variables):
            raise ValueError(f"a variable cannot be called '{reserved.pop()}'. Rename it")
        try:
            self.settings.columns(list(self.variables))
        except ConfigError as error:
            raise ValueError(str(error)) from None
        if isinstance(self.settings, BlanchardPerotti):
            for name in self.settings.variables:
                if name not in self.settings.rates and self.variables[name].transform != "level":
                    raise ValueError(f"this method takes its own logs. Remove the 'transform' of '{name}'")
        return self

    @property
    def used(self) -> dict[str, Definition]:
        return {name: self.variables[name] for name in self.settings.columns(list(self.variables))}

    @property
    def labels(self) -> dict[str, str]:
        return {name: definition.title for name, definition in self.used.items() if definition.title}

    def needs(self) -> Needs:
        needs: Needs = {}
        for name, definition in self.used.items():
            for series in definition.inputs(name):
                units = [definition.unit] if definition.unit else self.units
                needs[series] = tuple(dict.fromkeys([*needs.get(series, ()), *units]))
        return needs

    def user_files(self) -> tuple[UserFile, ...]:
        """With one unit, a file need not say whose data it holds."""
        if len(self.units) > 1:
            return self.files
        return tuple(
            f.model_copy(update={"default_unit": f.default_unit or self.units[0]}) for f in self.files
        )

    def catalogue(self, catalogue: Catalogue) -> Catalogue:
        changed = {}
        for name in self.needs():
            entry = catalogue.get(name) or Variable(title=name)
            # A column of the study's own files may share a catalogue name without sharing its units.
            update = {
                "kind": self.kinds.get(name, entry.kind),
                "units": "as supplied" if self.files else entry.units,
            }
            changed[name] = entry.model_copy(update=update)
        return catalogue | changed

    def code_modules(self) -> list[str]:
        return [self.settings.module]


@cache
def settings_of(method: str) -> type[Settings]:
    """The model of a study's file, whose `settings` are those of one method."""
    return create_model("Settings", __base__=Settings, settings=(METHODS[method], ...))
