"""What every study's settings share."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

from pydantic import Field, model_validator
from pydantic_core import to_jsonable_python

from fiscalflow.config.catalogue import Catalogue
from fiscalflow.config.period_labels import Period, Quarter
from fiscalflow.config.series_names import Needs as Needs
from fiscalflow.config.series_names import with_codes
from fiscalflow.config.user_files import UserFile
from fiscalflow.config.validation import Strict


def _months(period: str) -> tuple[int, int]:
    """The first and last month that a period covers, counted from year 0."""
    year = 12 * int(period[:4])
    if "Q" in period:
        return year + 3 * int(period[5]) - 2, year + 3 * int(period[5])
    if "-" in period:
        return year + int(period[5:]), year + int(period[5:])
    return year + 1, year + 12


class Window(Strict):
    """First and last period, both included. An end left empty reaches as far as the data do."""

    start: Period | None = Field(None, description="The first period")
    end: Period | None = Field(None, description="The last period")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and _months(self.start)[0] > _months(self.end)[1]:
            raise ValueError(f"start ({self.start}) must not come after end ({self.end})")
        return self

    def contains(self, other: "Window") -> bool:
        starts = not self.start or (other.start and _months(self.start)[0] <= _months(other.start)[0])
        ends = not self.end or (other.end and _months(self.end)[1] >= _months(other.end)[1])
        return bool(starts and ends)

    def __str__(self) -> str:
        return f"{self.start or 'first'}-{self.end or 'latest'}"


class Quarters(Window):
    """A window of quarters with both ends given."""

    start: Quarter = Field(description="The first quarter")
    end: Quarter = Field(description="The last quarter")


class StudySettings(Strict):
    """Base of each study's `Settings`."""

    jobs: int = Field(1, ge=1, le=1000, description="Jobs to split the study's tasks over")
    # Not among the settings that results record: they depend on the values, wherever those were kept.
    files: tuple[UserFile, ...] = Field((), exclude=True, description="Data files for this study alone")

    presenting: ClassVar[tuple[str, ...]] = ()
    """The settings that only the study's exhibits and summary read. Editing one reruns no estimate."""
    inner_titles: ClassVar[Mapping[str, Any]] = {}
    """Where other settings hold such words, in the form of pydantic's `exclude`."""

    def behind_estimates(self, stored: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """Those that the estimates depend on: of these settings, or of the ones that a result has stored."""
        idle = {**dict.fromkeys(("jobs", *self.presenting), True), **self.inner_titles}
        every = self.model_dump(mode="json") if stored is None else stored
        return dict(to_jsonable_python(every, exclude=idle))

    def needs(self) -> Needs:
        """Every series that the study may read under these settings."""
        raise NotImplementedError

    def optional_series(self) -> set[str]:
        """Those of `needs` that are only kept beside the others, so that a fault in them stops nothing."""
        return set()

    def required_needs(self) -> Needs:
        optional = self.optional_series()
        return {name: units for name, units in self.needs().items() if name not in optional}

    def user_files(self) -> tuple[UserFile, ...]:
        return self.files

    def example_files(self) -> tuple[UserFile, ...]:
        """Data in another package, to run on if it is installed and the user has no copy of them."""
        return ()

    def meant_from_providers(self) -> tuple[str, ...] | None:
        """The series that may come from the providers beside the user's files, unremarked. None is all."""
        return None

    def catalogue(self, catalogue: Catalogue) -> Catalogue:
        """The catalogue, with whatever these settings say about their variables."""
        return with_codes(catalogue, self.needs())

    def variant_names(self) -> tuple[str, ...]:
        """The lesser specifications, whose warnings are left to the report."""
        return ()

    def code_modules(self) -> list[str]:
        """Modules that the study imports by name, which fingerprints could not otherwise find."""
        return []

    def raw_files(self) -> list[str]:
        """Archive files that the study needs beside those of its catalogue variables."""
        return []

    def derived_series(self) -> list[str]:
        """Names of tidy files that a rule of the study's own builds (see `Layout.derived`)."""
        return []
