"""Settings for the user's own data files, and where such files are looked for. Light imports only."""

import codecs
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, field_validator, model_validator

from fiscalflow.config.packaged_data import packaged_file
from fiscalflow.config.validation import Strict

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".dta", ".parquet")
FROM_NAMED_FILE = "Not from the providers, but from the user's files"
USER_CITATION = "Supplied by the user"
ARCHIVE_FILES = ("countries.csv", "us_states.csv", "blanchard_perotti_authors.csv")
"""The files in `series/` that the catalogue's citations describe. Any other there is the user's."""


class Column(Strict):
    """What a file calls one variable, and how its values become ours."""

    name: str = Field(min_length=1)
    scale: float = Field(1.0, gt=0)

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"name": given} if isinstance(given, str | int) else given


class UserFile(Strict):
    """One file. Only `path` is required: the rest is detected, or asked for when it cannot be."""

    path: Path
    citation: str = ""
    variables: dict[str, Column] = {}
    variable: str | None = None
    unit: str | None = None
    default_unit: str | None = None
    where: dict[str, str] = {}

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = Field(None, pattern=r'^[^"\r\n]$')
    header_row: int | None = Field(None, ge=1)
    period_column: str | None = None
    unit_column: str | None = None
    variable_column: str | None = None
    value_column: str | None = None

    decimal: Literal[".", ","] | None = None
    missing: tuple[str, ...] = ()
    date_order: Literal["dmy", "mdy"] | None = None
    frequency: Literal["M", "Q", "Y"] | None = None
    first_year: int | None = Field(None, ge=1500, le=2100)
    areas: Literal["states", "countries"] | None = None
    unit_names: dict[str, str] = {}
    duplicates: Literal["error", "first", "last"] = "error"

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, given: Any) -> Any:
        return {"path": given} if isinstance(given, str | Path) else given

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            "".encode(encoding or "utf-8")
        except LookupError:
            raise ValueError("name an encoding such as utf-8, utf-16 or cp1250") from None
        return encoding and codecs.lookup(encoding).name

    @property
    def location(self) -> Path:
        """Where the file is. `statsmodels:macrodata` is a data set that comes with statsmodels."""
        return packaged_file(str(self.path)) or self.path.expanduser()


def dropped_files(archive: Path) -> list[Path]:
    """The data files in an archive's `series/` folder, without read-me files and editors' lock files."""
    return sorted(
        path
        for path in archive.glob("series/*")
        if path.suffix.lower() in SUFFIXES and not path.name.lower().startswith((".", "~$", "readme"))
    )


def frozen_file(archive: Path, study: str) -> Path:
    """Where a frozen archive keeps the rows that a study took from the user's files."""
    return archive / "own" / f"{study}.csv"
