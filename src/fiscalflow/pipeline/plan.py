"""A checked project, and the raw files that each of its studies may read."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from fiscalflow.config.catalogue import Source, Variable
from fiscalflow.config.layout import SIMULATED_MARK
from fiscalflow.config.series_names import with_pieces
from fiscalflow.config.user_files import UserFile, dropped_files
from fiscalflow.errors import ConfigError
from fiscalflow.studies.registry import open_project


class Plan:
    def __init__(self, overrides: Mapping[str, Any]) -> None:
        self.project = open_project(overrides)
        self.layout = self.project.layout
        self.data = self.project.config.data

    def check(self) -> None:
        """Validate everything now, before any job starts."""
        _ = self.project.archive, self.project.catalogue, self.project.study_names
        for name in (*self.project.study_files, *self.project.dataset_files):
            self.project.study(name)
        for name in self.project.readers:
            self.series(name)
        for file in (file for name in self.project.readers for file in self.user_files(name)):
            if not file.location.is_file():
                raise ConfigError(f"'files' names {file.path}, which does not exist. Correct the path.")

    @cache  # noqa: B019  # a plan reads its configuration once
    def series(self, name: str) -> list[tuple[Variable, tuple[str, ...]]]:
        """The entry of each series that a study or dataset may read, with the units that it is read for."""
        settings = self.project.study(name).settings
        catalogue = settings.catalogue(self.project.catalogue)
        needs = with_pieces(settings.needs(), catalogue)
        return [(catalogue[series], units) for series, units in needs.items() if series in catalogue]

    def sources(self, name: str) -> list[Source]:
        return [
            one for entry, units in self.series(name) for one in entry.sources if set(one.areas) & set(units)
        ]

    def user_files(self, name: str) -> list[UserFile]:
        return [file for rank in self.project.user_files(name) for file in rank]

    def raw_files(self, name: str) -> list[Path]:
        """The files that a study may read, whether or not they exist."""
        names = {file for source in self.sources(name) for file in source.files}
        archive = self.project.archive
        own = [file.location for file in self.user_files(name)]
        return [*(archive / file for file in sorted({*names, SIMULATED_MARK})), *dropped_files(archive), *own]

    def derived_files(self, name: str) -> list[Path]:
        return [
            self.layout.derived(name, item) for item in self.project.study(name).settings.derived_series()
        ]
