"""Settings for the user's own data files, and where such files are looked for. Light imports only."""

import codecs
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, field_validator, model_validator

from fiscalflow.config.catalogue import Frequency
from fiscalflow.config.packaged_data import packaged_file
from fiscalflow.config.validation import Strict

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".dta", ".parquet")
FROM_NAMED_FILE = "Not from the providers, but from the user's files"
USER_CITATION = "Supplied by the user"
ARCHIVE_FILES = ("countries.csv", "us_states.csv", "blanchard_perotti_authors.csv", "germany_history.csv")
"""The files in `series/` that the catalogue's citations describe. Any other there is the user's."""


class Column(Strict):
    """What a file calls one variable, and how its values become ours."""

    name: str = Field(min_length=1, description="The file's name for the variable")
    scale: float = Field(1.0, gt=0, description="The factor that its values are multiplied by")

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"name": given} if isinstance(given, str | int) else given


class UserFile(Strict):
    """One file. Only `path` is required: the rest is detected, or asked for when it cannot be."""

    path: Path = Field(description="A CSV, TSV, Excel, Stata or parquet file, from the folder you run in")
    citation: str = Field("", description="The credit in the report")
    variables: dict[str, Column] = Field(
        {}, description="Our name to the file's, with any `scale`. If given, nothing else is read"
    )
    variable: str | None = Field(None, description="The variable of a file that holds one")
    unit: str | None = Field(
        None, description="The file's one state or country. It also sets aside a column of units of measure"
    )
    default_unit: str | None = Field(None, description="The state or country, if no column gives one")
    where: dict[str, str] = Field({}, description="Column to value: only the rows that match are read")

    sheet: str | None = Field(None, description="The sheet, in a workbook with tables on several")
    encoding: str | None = Field(None, description="Such as cp1250, in place of what is detected")
    delimiter: str | None = Field(None, pattern=r'^[^"\r\n]$', description="In place of what is detected")
    header_row: int | None = Field(None, ge=1, description="The row of names, counted from 1")
    period_column: str | None = Field(None, description="The column of periods or dates")
    unit_column: str | None = Field(None, description="The column of states or countries")
    variable_column: str | None = Field(None, description="The column of variables' names")
    value_column: str | None = Field(None, description="The column of values, in a long file")

    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark")
    missing: tuple[str, ...] = Field((), description="Further marks for no value, such as -999")
    date_order: Literal["dmy", "mdy"] | None = Field(
        None, description="Whether the day or the month is first"
    )
    dates_from: Literal["excel", "stata", "r"] | None = Field(
        None, description="The program whose count of days, months or quarters the dates are"
    )
    frequency: Frequency | None = Field(
        None, description="What the dates stand for, or which to read of a file's years, quarters and months"
    )
    first_year: int | None = Field(
        None, ge=1500, le=2100, description="The first year, where years have two digits"
    )
    areas: Literal["states", "countries"] | None = Field(
        None, description="What labels such as CA and Georgia, or numeric codes, stand for"
    )
    unit_names: dict[str, str] = Field({}, description="The file's label to a state's or country's code")
    duplicates: Literal["error", "first", "last"] = Field(
        "error", description="Which to keep of rows that repeat one series and period"
    )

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
