"""Errors a user can mend. Each message names the file, series or setting, and the remedy."""

from collections.abc import Iterable


class FiscalflowError(Exception):
    """Base of the errors that are shown without a traceback."""


class ConfigError(FiscalflowError):
    """A setting is unknown or has a bad value."""


class DataError(FiscalflowError):
    """Data are present but broken. This stops the study."""


class MissingSeriesError(FiscalflowError):
    """Data are absent. This skips the specification, and the run goes on."""

    def __init__(self, message: str = "", lacking: Iterable[tuple[str, str]] = ()) -> None:
        super().__init__(message)
        self.lacking = tuple(lacking)
        """The series at fault, each as a variable and a unit."""
