"""Settings for downloads, under `live:` in config.yaml."""

from fiscalflow.config.validation import Strict


class LiveSettings(Strict):
    pass
