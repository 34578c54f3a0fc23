"""The error that the models raise."""

from fiscalflow.errors import FiscalflowError


class ModelError(FiscalflowError, ValueError):
    """The model cannot be estimated on these data or settings. The message says why, in plain words."""
