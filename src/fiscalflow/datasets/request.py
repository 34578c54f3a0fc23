"""A panel that is asked for directly, outside the workflow, on the same store and checks."""

import tempfile
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from fiscalflow.config.project import DATASET, Project, Study
from fiscalflow.datasets.dataset import Dataset, build_dataset, require_known
from fiscalflow.datasets.settings import DatasetSettings
from fiscalflow.errors import DataError
from fiscalflow.notes import Note
from fiscalflow.panels.store import SeriesStore
from fiscalflow.series import TidySeries
from fiscalflow.sources.collect import collect
from fiscalflow.sources.demo.archive import write_demo_archive
from fiscalflow.sources.live.downloader import download_now


class _Request(Project):
    """The folder's configuration, with this panel as all that reads its data."""

    def __init__(self, overrides: Mapping[str, Any], settings: DatasetSettings) -> None:
        super().__init__(overrides, lambda *_: (__package__, DatasetSettings))
        self._studies[DATASET], self.readers = Study(DATASET, __package__, settings), [DATASET]


def get_dataset(settings: DatasetSettings, overrides: Mapping[str, Any]) -> Dataset:
    """`overrides` are laid over config.yaml, and name the kind of `data`."""
    project, notes = _Request(overrides, settings), []
    catalogue = settings.catalogue(project.catalogue)
    gather = partial(collect, settings.needs(), user_files=project.user_files(DATASET))
    if project.config.data == "live":
        notes = _download(project, settings, gather)
    if project.config.data == "demo":
        with tempfile.TemporaryDirectory() as folder:
            write_demo_archive(Path(folder), project.catalogue, project.config.demo_seed)
            series = gather(catalogue, Path(folder))
    else:
        series = gather(catalogue, project.archive)
    dataset = build_dataset(series, settings, project.catalogue)
    dataset.notes.extend(notes)
    if dataset.frame.empty:
        why = dict.fromkeys([*(note.message for note in dataset.notes), dataset.codebook[0]["note"]])
        raise DataError(f"{' '.join(why)} 'fiscalflow data list' shows the places that each series covers.")
    return dataset


def _download(project: Project, settings: DatasetSettings, gather: partial[TidySeries]) -> list[Note]:
    # A misspelt name should not cost a download first.
    require_known(settings, project.catalogue, SeriesStore(gather({}, project.archive)))
    return [Note(line, "download", warning=True) for line in download_now(project, DATASET)]
