"""The series catalogue: each variable's meaning, units and sources."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from fiscalflow.config.period_labels import Period
from fiscalflow.config.providers import PROVIDERS, Provider
from fiscalflow.config.validation import Strict, read_yaml, validate
from fiscalflow.errors import ConfigError
from fiscalflow.geography import GROUPS, STATES_AND_DC

Frequency = Literal["M", "Q", "Y"]
Kind = Literal["flow", "stock", "price", "rate", "count"]
_NAMES = [name for name, provider in PROVIDERS.items() if provider.example]


class Source(Strict):
    """Where a provider keeps one variable for some states or countries."""

    provider: Literal[*_NAMES] = Field(description="The agency, or BEA's accounts")  # type: ignore[valid-type]
    code: str = Field(min_length=1, description="The series, in the provider's own form")
    areas: tuple[str, ...] = Field(
        ("US",), description="ISO codes, or the groups 'states', 'euro', 'other_eu' and 'eu'"
    )
    frequency: Frequency = Field(description="As published: monthly, quarterly or yearly")
    scale: float = Field(1.0, gt=0, description="To the variable's units, for files with no unit field")
    annual_rate: bool = Field(False, description="A flow published at annual rates")
    minus: str | None = Field(None, description="The code of a series to subtract")
    per: str | None = Field(None, description="The code of a percentage to divide by")
    typical: float | None = Field(None, gt=0, description="A rough size in 2000, to catch wrong units")
    ends: Period | None = Field(None, description="The last period, if the series is known to have ended")
    euro_area: str | None = Field(None, pattern=r"^EA\d*$", description="Eurostat's code to try first")
    column: str | None = Field(None, description="In the Census Bureau's database, if not the usual one")
    confirmed: bool = Field(True, description="Whether the code was found in public material")
    citation: str = Field("", description="The credit, if not the provider's usual one")
    note: str = Field("", description="A caveat, printed with every result that uses the source")
    batch: str | None = Field(
        None, pattern=r"^[a-z]\w*$", description="Fetch and store these areas apart, under this name"
    )
    incomplete: bool = Field(False, description="The provider may lack some areas, which is then no failure")
    added: bool = Field(False, description="The first release did not download it, so its stores may lack it")
    superseded: bool = Field(False, description="Kept for stored files only; its 'note' says what is wrong")
    as_published: bool = Field(False, description="Keep the reply's own frequency and units")

    @field_validator("areas")
    @classmethod
    def _expand_groups(cls, areas: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(code for area in areas for code in GROUPS.get(area, (area,)))

    @model_validator(mode="after")
    def _well_formed(self) -> Self:
        for code in filter(None, (self.code, self.minus, self.per)):
            # A whole SDMX key, as an agency's page shows it, has a country in the place of {area}.
            form = self.served_by.form.replace(
                r"\{area\}", r"(\{area\})?" if self.as_published else r"\{area\}"
            )
            if not re.fullmatch(form, code, re.ASCII):
                raise ValueError(f"the {self.provider} code '{code}' must look like {self.served_by.example}")
        if self.minus and self.per:
            raise ValueError("give 'minus' or 'per', not both")
        if self.is_state_pattern:
            if not set(self.areas) <= set(STATES_AND_DC):
                raise ValueError("a code with {state} or {fips} can only serve US states")
        elif self.served_by.one_area and len(self.areas) != 1:
            raise ValueError(f"one {self.provider} code serves one state or country")
        if self.column and self.provider != "census":
            raise ValueError("only a census source takes a 'column'")
        if self.batch and "{area}" not in self.code:
            raise ValueError("only a source with {area} in its code takes a 'batch'")
        if self.euro_area and (self.provider, self.areas) != ("eurostat", ("EA",)):
            raise ValueError("only a eurostat source for EA takes 'euro_area'")
        if self.provider == "eurostat" and "EA" in self.areas and len(self.areas) > 1:
            raise ValueError("give the euro area (EA) a Eurostat source of its own")
        return self

    @property
    def served_by(self) -> Provider:
        return PROVIDERS[self.provider]

    @property
    def is_state_pattern(self) -> bool:
        return "{state}" in self.code or "{fips}" in self.code

    @property
    def files(self) -> list[str]:
        """Its paths within an archive."""
        # The euro area's code changes, so it is asked for apart from the countries.
        area = "EA" if self.areas == ("EA",) else self.batch or "AREA"
        facts = {"provider": self.provider, "frequency": self.frequency, "area": area}
        names = (name for part in self.parts() for name in self.served_by.files(code=part.code, **facts))
        return list(dict.fromkeys(names))

    def is_stored(self, archive: Path) -> bool:
        return (any if self.served_by.eras else all)((archive / name).exists() for name in self.files)

    def parts(self) -> list["Source"]:
        """The published series that this source is made of: itself, or the two sides of its formula."""
        other = self.minus or self.per
        if not other:
            return [self]
        first = self.model_copy(update={"minus": None, "per": None})
        as_published = {"scale": 1.0, "annual_rate": False} if self.per else {}
        return [first, first.model_copy(update={"code": other, "typical": None, **as_published})]

    def by_state(self) -> list["Source"]:
        """FRED has a code for each state, so a pattern such as {state}UR stands for one source each."""
        if not self.is_state_pattern:
            return [self]
        codes = {field: code for field in ("code", "minus", "per") if (code := getattr(self, field))}
        return [
            self.model_copy(
                update={
                    field: code.format(state=area[3:], fips=STATES_AND_DC[area].fips)
                    for field, code in codes.items()
                }
                | {"areas": (area,)}
            )
            for area in self.areas
        ]


class Variable(Strict):
    title: str = Field(description="The variable's name in tables and citations")
    kind: Kind | None = Field(None, description="Decides how the frequency is converted")
    units: str = Field("as supplied", description="What every source is converted to")
    citation: str = Field("", description="Credit for the values in the replication archive's tidy files")
    citations: dict[str, str] = Field({}, description="The same, for areas or groups that have another")
    sources: tuple[Source, ...] = Field((), description="An area takes the first that lists it")
    splice: tuple[str, ...] = Field((), description="Or the variables that it is joined from, oldest first")

    @field_validator("sources")
    @classmethod
    def _expand_patterns(cls, sources: tuple[Source, ...]) -> tuple[Source, ...]:
        return tuple(single for source in sources for single in source.by_state())

    def citation_for(self, area: str) -> str:
        groups = {**GROUPS, "states": tuple(STATES_AND_DC)}
        theirs = (text for name, text in self.citations.items() if area in groups.get(name, ()))
        return self.citations.get(area) or next(theirs, self.citation)


Catalogue = dict[str, Variable]


def read_catalogue(config_folders: Iterable[Path]) -> Catalogue:
    """Read `catalogue/*.yaml` under each folder. A later folder's entry replaces an earlier one's."""
    catalogue: Catalogue = {}
    for folder in config_folders:
        defined_in: dict[str, Path] = {}
        for path in sorted((folder / "catalogue").glob("*.yaml")):
            for name, entry in read_yaml(path).items():
                if name in defined_in:
                    raise ConfigError(f"'{name}' is defined in {defined_in[name]} and {path}. Keep one.")
                defined_in[name] = path
                catalogue[name] = validate(Variable, entry, f"{path}, variable '{name}'")
    for name, variable in catalogue.items():
        if any(piece in catalogue and catalogue[piece].splice for piece in variable.splice):
            raise ConfigError(f"'{name}' in config/catalogue/ splices a spliced variable. List its pieces.")
    return catalogue


def superseded_pins(config_folders: Sequence[Path]) -> list[str]:
    """One line for each source that a user's entry still prefers, though the packaged one has replaced it."""
    packaged, own = read_catalogue(config_folders[:1]), read_catalogue(config_folders[1:])
    lines = []
    for name, variable in own.items():
        for old in packaged[name].sources if name in packaged else ():
            first = next((s for s in variable.sources if old.areas[0] in s.areas), None)
            if old.superseded and first and first.code == old.code:
                lines.append(
                    f"Your config/catalogue/ takes '{name}' for {', '.join(old.areas)} from a source since "
                    f"corrected. {old.note} Delete your entry '{name}' to use the packaged one."
                )
    return lines
