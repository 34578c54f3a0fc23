"""The error that the models raise."""


class ModelError(ValueError):
    """The model cannot be estimated on these data or settings. The message says why, in plain words."""
