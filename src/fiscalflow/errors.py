"""Errors a user can mend. Each message names the file, series or setting, and the remedy."""


class FiscalflowError(Exception):
    """Base of the errors that are shown without a traceback."""


class ConfigError(FiscalflowError):
    """A setting is unknown or has a bad value."""


class DataError(FiscalflowError):
    """Data are present but broken. This stops the study."""


class MissingSeriesError(FiscalflowError):
    """Data are absent. This skips the specification, and the run goes on."""
