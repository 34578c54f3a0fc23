"""What to download: the first source of each series that the user's own files do not supply."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import NamedTuple

from fiscalflow.config.catalogue import Catalogue, Kind, Source, Variable
from fiscalflow.config.project import DATASET, Project
from fiscalflow.config.providers import PROVIDERS, Agency, Provider
from fiscalflow.config.series_names import still_needed, with_pieces
from fiscalflow.config.study import Needs
from fiscalflow.errors import FiscalflowError
from fiscalflow.sources.collect import collect
from fiscalflow.sources.live.store_format import begun_by_first_release
from fiscalflow.sources.retrieval import read_record


class Series(NamedTuple):
    """One published series, with its source cut to the areas that are wanted."""

    variable: str
    source: Source
    kind: Kind | None = None
    is_index: bool = False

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
    optional: bool = False
    """The results stand without it: the store predates this source, or no estimate reads it."""

    @property
    def served_by(self) -> Provider:
        return PROVIDERS[self.provider]

    @property
    def agency(self) -> Agency:
        return self.served_by.agency

    @property
    def sources(self) -> list[Source]:
        return [series.source for series in (*self.series, *self.shared_with)]

    @property
    def awaits_refresh(self) -> bool:
        """Only a refresh changes the results that a store gives. Further countries change none."""
        return self.optional and all(source.added and not source.incomplete for source in self.sources)

    @property
    def areas(self) -> list[str]:
        return sorted({area for source in self.sources for area in source.areas})

    def key(self, code_of: Callable[[str], str]) -> str:
        """The SDMX key for all its areas, each under the provider's code."""
        return self.sources[0].code.format(area="+".join(map(code_of, self.areas)))


def is_skipped(project: Project, file: str) -> bool:
    return any(fnmatchcase(file, pattern) for pattern in project.config.live.skip)


def study_downloads(project: Project, name: str) -> list[Download]:
    settings = project.study(name).settings
    downloads = downloads_for(project, *_not_supplied(project, name))
    by_file = {download.files[0]: download for download in downloads}
    for other in project.readers:
        if other == name:
            continue
        try:
            others = downloads_for(project, *_not_supplied(project, other))
        except FiscalflowError:
            continue  # a fault in a file of the user's, which that study's own job reports
        for theirs in others:
            if ours := by_file.get(theirs.files[0]):
                ours.shared_with += [s for s in theirs.series if s not in (*ours.series, *ours.shared_with)]
    optional = optional_series(project, name)
    for download in downloads:
        download.shared_with += _stored_beside(project, download)
        download.optional |= all(series.variable in optional for series in download.series)
    return downloads + plain_downloads(project, settings.raw_files())


def optional_series(project: Project, name: str) -> set[str]:
    """Those whose download may fail without failing a run, with the pieces of any that are spliced."""
    if name.startswith(DATASET):
        return set()
    settings = project.study(name).settings
    catalogue = settings.catalogue(project.catalogue)
    required = with_pieces(settings.required_needs(), catalogue)
    return set(with_pieces(settings.needs(), catalogue)) - set(required)


def _stored_beside(project: Project, download: Download) -> list[Series]:
    """What the stored reply has from an earlier request, such as another panel's countries."""
    covers, one = read_record(project.archive / download.files[0]).get("covers", []), download.series[0]
    changes: list[dict[str, object]] = []
    if download.served_by.bulk:
        codes = sorted(set(covers) - {source.code for source in download.sources})
        changes = [{"code": code, "typical": None, "as_published": True} for code in codes]
    elif areas := sorted(set(covers) - set(download.areas)):
        changes = [{"areas": tuple(areas)}]
    return [Series(one.variable, one.source.model_copy(update=change)) for change in changes]


def plain_downloads(project: Project, files: Sequence[str]) -> list[Download]:
    """Files that hold no catalogue series: the ACS microdata."""
    return [Download("census_pums", [file]) for file in files if not is_skipped(project, file)]


def downloads_for(project: Project, needs: Needs, catalogue: Catalogue) -> list[Download]:
    choices = _choices(project, needs, catalogue)
    downloads = _grouped(series for series, is_left_out in choices if not is_left_out)
    is_old_store = begun_by_first_release(project.archive)
    for download in downloads:
        is_added = all(source.added for source in download.sources)
        if is_added and not download.sources[0].is_stored(project.archive):
            replaces = all(_has_predecessor(project, catalogue, series) for series in download.series)
            download.optional = is_old_store or replaces
    return downloads


def _has_predecessor(project: Project, catalogue: Catalogue, series: Series) -> bool:
    """Whether the store holds it from a superseded source, as it does if it predates the correction."""
    return any(
        source.superseded
        and source.is_stored(project.archive)
        and set(series.source.areas) <= set(source.areas)
        and set(series.source.areas) <= set(read_record(project.archive / source.files[0]).get("covers", ()))
        for source in catalogue[series.variable].sources
    )


def wanted_files(project: Project, download: Download) -> list[str]:
    """Not those in 'live.skip'. Later files continue a skipped one, so none is fetched anew either."""
    wanted, is_cut = [], False
    for name in download.files:
        exists = (project.archive / name).exists()
        if is_skipped(project, name):
            is_cut |= not exists
        elif exists or not is_cut:
            wanted.append(name)
    return wanted


def skipped_by_choice(project: Project, study: str) -> list[tuple[Download, str]]:
    """The files that the study goes without because of 'live.skip', each with what it would have served."""
    if not project.config.live.skip:
        return []
    choices = list(_choices(project, *_not_supplied(project, study)))
    found = [(d, d.files[0]) for d in _grouped(series for series, is_left_out in choices if is_left_out)]
    fetched = _grouped(series for series, is_left_out in choices if not is_left_out)
    fetched += [Download("census_pums", [file]) for file in project.study(study).settings.raw_files()]
    for download in fetched:
        unwanted = set(download.files) - set(wanted_files(project, download))
        found += [(download, name) for name in sorted(unwanted) if not (project.archive / name).exists()]
    return found


def _grouped(chosen: Iterable[Series]) -> list[Download]:
    downloads: dict[str, Download] = {}
    for series in chosen:
        files = series.source.files
        downloads.setdefault(files[0], Download(series.source.provider, files)).series.append(series)
    return list(downloads.values())


def _choices(project: Project, needs: Needs, catalogue: Catalogue) -> Iterator[tuple[Series, bool]]:
    """Each area's first source, and those passed over for 'live.skip', which are marked as left out."""
    skip = project.config.live.skip
    for name, units in needs.items():
        variable = catalogue.get(name) or Variable(title=name)
        unserved, awaiting = set(units), set[str]()
        for source in variable.sources:
            areas = unserved & set(source.areas)
            dropped = {area for area in areas if name in skip or f"{name}@{area}" in skip}
            yield from ((series, True) for series in _parts(name, variable, source, dropped))
            unserved, areas = unserved - dropped, areas - dropped
            if source.superseded and source.is_stored(project.archive):
                # It stays in use, and so up to date, until its successor has arrived.
                covered = read_record(project.archive / source.files[0]).get("covers", source.areas)
                areas |= awaiting & set(source.areas) & set(covered)
            if not areas:
                continue
            blocking = [
                file
                for file in source.files[: 1 if source.served_by.eras else None]
                if is_skipped(project, file) and not (project.archive / file).exists()
            ]
            for series in _parts(name, variable, source, areas):
                if not blocking or set(blocking) & set(series.source.files):
                    yield series, bool(blocking)
            if not blocking:
                unserved -= areas
                if source.added and not source.is_stored(project.archive):
                    awaiting |= areas


def _parts(name: str, variable: Variable, source: Source, areas: set[str]) -> Iterator[Series]:
    wanted = tuple(area for area in source.areas if area in areas)
    parts = source.parts() if wanted else []
    for part in parts:
        is_whole = len(parts) == 1
        kind, is_index = (variable.kind, variable.units == "index") if is_whole else (None, False)
        yield Series(name, part.model_copy(update={"areas": wanted}), kind, is_index)


def _not_supplied(project: Project, study: str) -> tuple[Needs, Catalogue]:
    settings = project.study(study).settings
    needs, catalogue = settings.needs(), settings.catalogue(project.catalogue)
    without_agencies = {name: v.model_copy(update={"sources": ()}) for name, v in catalogue.items()}
    files, optional = project.user_files(study), settings.optional_series()
    origins = collect(needs, without_agencies, project.archive, files, optional=optional).origins
    supplied = {(origin.variable, area) for origin in origins for area in origin.areas}
    return still_needed(needs, catalogue, supplied), catalogue
