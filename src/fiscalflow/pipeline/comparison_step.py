"""One of a comparison's extra estimations, as a step of the workflow. Light imports only."""

import json
from pathlib import Path

from fiscalflow.pipeline.step import Step


class Reestimate(Step):
    """Its arguments are a study and a stage. `fiscalflow compare` leaves it the panels and a request."""

    stage, script, doing, is_last = "compare", "reestimate", "estimating", True

    @property
    def subject(self) -> str:
        return "{} ({})".format(*self.arguments)

    @property
    def folder(self) -> Path:
        return self.layout.work.joinpath("comparison", *self.arguments)

    @property
    def request(self) -> Path:
        """The settings as YAML, the seed, the versions of the libraries, and the modules to load."""
        return self.folder / "request.json"

    @property
    def panels(self) -> Path:
        return self.folder / "panels.parquet"

    @property
    def answer(self) -> Path:
        """The headline numbers, or why there are none."""
        return self.folder / "numbers.json"

    def outputs(self) -> list[Path]:
        return [self.answer]

    def reads(self) -> list[Path]:
        return [self.request, self.panels]

    def modules(self) -> list[str]:
        return list(json.loads(self.request.read_bytes())["modules"]) if self.request.is_file() else []
