"""What to download: the first source of each series that the user's own files do not supply."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import NamedTuple

from fiscalflow.config.catalogue import Source
from fiscalflow.config.project import Project
from fiscalflow.config.study import Needs
from fiscalflow.errors import FiscalflowError
from fiscalflow.sources.collect import collect
from fiscalflow.sources.raw_files import files_of


class Series(NamedTuple):
    """One published series, with its source cut to the areas that are wanted."""

    variable: str
    source: Source

    def __str__(self) -> str:
        return f"'{self.variable}' ({self.source.code})"


@dataclass
class Download:
    """Files that are fetched, checked and replaced together."""

    provider: str
    files: list[str]
    series: list[Series] = field(default_factory=list)
    shared_with: list[Series] = field(default_factory=list)
    """What other studies read in the same files, which a new copy must keep."""

    @property
    def agency(self) -> str:
        return self.provider.partition("_")[0]

    @property
    def sources(self) -> list[Source]:
        return [series.source for series in (*self.series, *self.shared_with)]


def is_skipped(project: Project, file: str) -> bool:
    return any(fnmatchcase(file, pattern) for pattern in project.config.live.skip)


def study_downloads(project: Project, name: str) -> list[Download]:
    downloads = downloads_for(project, _not_supplied(project, name))
    by_file = {download.files[0]: download for download in downloads}
    for other in project.study_names:
        if other == name:
            continue
        try:
            needs = _not_supplied(project, other)
        except FiscalflowError:
            continue  # a fault in a file of the user's, which that study's own job reports
        for theirs in downloads_for(project, needs):
            if ours := by_file.get(theirs.files[0]):
                ours.shared_with += [s for s in theirs.series if s not in (*ours.series, *ours.shared_with)]
    return downloads + plain_downloads(project, project.study(name).settings.raw_files())


def plain_downloads(project: Project, files: Sequence[str]) -> list[Download]:
    """Files that hold no catalogue series: the ACS microdata."""
    return [Download("census_pums", [file]) for file in files if not is_skipped(project, file)]


def downloads_for(project: Project, needs: Needs) -> list[Download]:
    downloads: dict[str, Download] = {}
    for series in _first_choices(project, needs):
        files = files_of(series.source)
        downloads.setdefault(files[0], Download(series.source.provider, files)).series.append(series)
    return list(downloads.values())


def _first_choices(project: Project, needs: Needs) -> Iterator[Series]:
    for name, units in needs.items():
        unserved = set(units)
        for source in project.catalogue[name].sources if name in project.catalogue else ():
            areas = tuple(area for area in source.areas if area in unserved)
            first = files_of(source)[0]
            if not areas or (is_skipped(project, first) and not (project.archive / first).exists()):
                continue
            unserved -= set(areas)
            yield from (Series(name, part.model_copy(update={"areas": areas})) for part in source.parts())


def _not_supplied(project: Project, study: str) -> Needs:
    settings = project.study(study).settings
    needs, catalogue = settings.needs(), settings.catalogue(project.catalogue)
    without_agencies = {name: v.model_copy(update={"sources": ()}) for name, v in catalogue.items()}
    origins = collect(needs, without_agencies, project.archive, project.user_files(study)).origins
    supplied = {(origin.variable, area) for origin in origins for area in origin.areas}
    return {name: tuple(u for u in units if (name, u) not in supplied) for name, units in needs.items()}
