"""The series catalogue: each variable's meaning, units and sources."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from pydantic import Field, field_validator

from fiscalflow.config.validation import Strict, read_yaml, validate
from fiscalflow.errors import ConfigError
from fiscalflow.geography import GROUPS

Frequency = Literal["M", "Q", "Y"]
Kind = Literal["flow", "stock", "price", "rate", "count"]
Provider = Literal["fred", "bea_nipa", "bea_regional"]


class Source(Strict):
    """Where a provider keeps one variable for some states or countries."""

    provider: Provider
    code: str = Field(min_length=1)
    areas: tuple[str, ...] = Field(("US",), description="ISO codes, or the groups 'states' and 'euro'")
    frequency: Frequency
    scale: float = Field(1.0, gt=0, description="To the variable's units, for files with no unit field")
    annual_rate: bool = Field(False, description="A flow published at annual rates")
    confirmed: bool = Field(True, description="Whether the code was found in public material")
    citation: str = ""
    note: str = ""

    @field_validator("areas")
    @classmethod
    def _expand_groups(cls, areas: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(code for area in areas for code in GROUPS.get(area, (area,)))


class Variable(Strict):
    title: str
    kind: Kind | None = Field(None, description="Decides how the frequency is converted")
    units: str = "as supplied"
    citation: str = Field("", description="Credit for the values in the replication archive's tidy files")
    sources: tuple[Source, ...] = ()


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
    return catalogue
