"""A dataset's file, which is also what `fiscalflow.panel` is asked for. Light imports only."""

from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from fiscalflow.config.catalogue import Catalogue, Frequency, Kind
from fiscalflow.config.study import Needs, StudySettings, Window
from fiscalflow.datasets.definitions import Definition, as_list, catalogue_for, needs_for, unit_codes


class DatasetSettings(StudySettings):
    """The sources treat a dataset as they do a study: it names the series that it needs."""

    title: str = Field("", description="Its name in the report")
    units: tuple[str, ...] = Field(
        min_length=1, description="States or countries, by code or name, or groups such as states and eu"
    )
    variables: dict[str, Definition] = Field(min_length=1, description="Each column's definition")
    frequency: Frequency | None = Field(None, description="By default the lowest of its series")
    sample: Window = Field(Window(), description="The periods. By default, all that there are")
    kinds: dict[str, Kind] = Field({}, description="Series -> how it goes to a lower frequency")
    strict: bool = Field(
        True, description="If false, what cannot be read or computed is left empty, and named"
    )

    _codes = field_validator("units")(unit_codes)

    @model_validator(mode="before")
    @classmethod
    def _shorthands(cls, given: Any) -> Any:
        given = given | {name: as_list(given[name]) for name in ("units", "files") if name in given}
        names = given.get("variables")
        if isinstance(names, list) and all(isinstance(name, str) for name in names):
            return given | {"variables": dict.fromkeys(names)}
        return given

    @model_validator(mode="after")
    def _names_are_free(self) -> Self:
        if reserved := {"unit", "period"} & set(self.variables):
            raise ValueError(f"a variable cannot be called '{reserved.pop()}'. Rename it")
        return self

    def needs(self) -> Needs:
        return needs_for(self.variables, self.units)

    def optional_series(self) -> set[str]:
        return set() if self.strict else set(self.needs())

    def catalogue(self, catalogue: Catalogue) -> Catalogue:
        definitions = self.variables.items()
        return catalogue_for(
            catalogue, self.needs(), definitions, self.kinds, self.frequency, bool(self.files)
        )
