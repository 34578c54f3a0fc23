"""Settings for the user's own data files, under `files:` in config.yaml."""

from pathlib import Path

from fiscalflow.config.validation import Strict


class OwnFile(Strict):
    path: Path
