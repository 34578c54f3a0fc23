"""Gathering the series that a study needs from an archive and the user's files."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Literal

import pandas as pd

from fiscalflow.config.catalogue import Catalogue, Source, Variable
from fiscalflow.config.layout import SIMULATED_MARK
from fiscalflow.config.period_labels import PERIOD_PATTERN
from fiscalflow.config.series_names import joined, still_needed, with_pieces
from fiscalflow.config.study import Needs
from fiscalflow.config.user_files import (
    ARCHIVE_FILES,
    FROM_NAMED_FILE,
    USER_CITATION,
    UserFile,
    dropped_files,
)
from fiscalflow.errors import DataError, FiscalflowError
from fiscalflow.fingerprints import file_digest
from fiscalflow.periods import PERIODS_A_YEAR
from fiscalflow.progress import log
from fiscalflow.series import Origin, TidySeries
from fiscalflow.sources import tidy
from fiscalflow.sources.agency_files import NOT_STATED, false_zeros
from fiscalflow.sources.connectors import read_source
from fiscalflow.sources.retrieval import retrieval_date
from fiscalflow.sources.user_files import scale_check
from fiscalflow.words import a_few

Role = Literal["user", "dropped", "archive", "derived"]


def collect(
    needs: Needs,
    catalogue: Catalogue,
    archive: Path,
    user_files: Sequence[Sequence[UserFile]] = (),
    derived: Sequence[Path] = (),
    known: Sequence[str] = (),
    optional: Collection[str] = (),
) -> TidySeries:
    """Each variable and unit comes whole from one place.

    That is the first to have it of: each rank of the user's files, those dropped in `series/`, the archive's
    own there, the study's derived files, and the catalogue's sources in their order. If `known` variables are
    given, a named file with none of them is an error, and one in `series/` draws a warning. A variable that
    is `optional` and cannot be read is left out, with a warning.
    """

    def gather(names: Iterable[str], known: Sequence[str] = ()) -> TidySeries:
        wanted = {name: needs[name] for name in names}
        collector = _Collector(with_pieces(wanted, catalogue), catalogue, archive)
        for rank in user_files:
            collector.add_files(rank, "user", known)
        named = {file.location.resolve() for rank in user_files for file in rank}
        found = [UserFile(path=path) for path in dropped_files(archive) if path.resolve() not in named]
        standard = [file for file in found if file.path.name in ARCHIVE_FILES]
        collector.add_files([file for file in found if file not in standard], "dropped", known)
        collector.compare_units(standard)
        collector.add_files(standard, "archive", known)
        collector.add_files([UserFile(path=path, areas="countries") for path in derived], "derived")
        supplied = {(origin.variable, area) for origin in collector.origins for area in origin.areas}
        rest = still_needed(wanted, catalogue, supplied)
        collector.open = {name: set(rest.get(name, ())) for name in collector.open}
        for name, source in collector.open_sources():
            collector.add_source(name, source)
        return collector.result()

    parts = [gather([name for name in needs if name not in optional], known)]
    extras = [name for name in needs if name in optional]
    try:
        parts += [gather(extras)] if extras else []
    except DataError:
        for name in extras:
            try:
                parts.append(gather([name]))
            except DataError as error:
                log.warning("'%s' is left out. %s", name, error)
    return _together(parts)


def _together(parts: Sequence[TidySeries]) -> TidySeries:
    """A series may be in several, as a variable of its own and as a piece of another."""
    if len(parts) == 1:
        return parts[0]
    frames, origins, taken = [], [], set[tuple[str, str]]()
    for part in parts:
        frames.append(part.rows[~pd.MultiIndex.from_frame(part.rows[["variable", "unit"]]).isin(taken)])
        for origin in part.origins:
            if areas := [area for area in origin.areas if (origin.variable, area) not in taken]:
                origins.append(replace(origin, areas=areas))
        taken |= {(origin.variable, area) for origin in part.origins for area in origin.areas}
    splices = {name: variable for part in parts for name, variable in part.splices.items()}
    return TidySeries(_in_order(frames), origins, splices)


def _in_order(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    rows = pd.concat(frames).astype({"value": float}) if frames else tidy.no_rows()
    return rows.sort_values(["variable", "unit", "period"], kind="stable", ignore_index=True)


class _Collector:
    def __init__(self, needs: Needs, catalogue: Catalogue, archive: Path) -> None:
        self.archive = archive
        self.variables = {name: catalogue.get(name) or Variable(title=name) for name in needs}
        self.open = {name: set(units) for name, units in needs.items()}
        self.frames: list[pd.DataFrame] = []
        self.origins: list[Origin] = []

    def compare_units(self, standard: Sequence[UserFile]) -> None:
        """Flag the series taken so far whose size is far from that of the real ones that they replace."""
        comparable = (o for o in self.origins if scale_check.has_fixed_units(self.variables[o.variable]))
        needs = joined(*({origin.variable: tuple(origin.areas)} for origin in comparable))
        if not needs or (self.archive / SIMULATED_MARK).exists():
            return
        replaced = _Collector(needs, self.variables, self.archive)
        # A broken series may be the very reason for the user's. It must neither stop the study nor the
        # comparison of the others.
        for file in standard:
            with suppress(FiscalflowError):
                replaced.add_files([file], "archive")
        for name, source in replaced.open_sources():
            with suppress(FiscalflowError):
                replaced.add_source(name, source)
        others = dict(list(replaced.result().rows.groupby("variable")))
        for at, (origin, rows) in enumerate(zip(self.origins, self.frames, strict=True)):
            if (name := origin.variable) in others:
                warning = scale_check.doubt(name, self.variables[name], rows, others[name])
                self.origins[at] = replace(origin, warning=warning)

    def open_sources(self) -> Iterator[tuple[str, Source]]:
        for name, variable in self.variables.items():
            for source in variable.sources:
                if not self.open[name] & set(source.areas):
                    continue
                first, *others = source.files
                if source.is_stored(self.archive):
                    yield name, source
                elif (self.archive / first).exists():
                    absent = next(file for file in others if not (self.archive / file).exists())
                    log.warning("%s is missing, so '%s' is not read from %s.", absent, name, first)

    def add_source(self, name: str, source: Source) -> None:
        path = next(path for file in source.files if (path := self.archive / file).exists())
        rows = read_source(self.archive, source).assign(variable=name)
        rows = rows[rows["unit"].isin(self.open[name])]
        bad = rows[~rows["period"].str.fullmatch(PERIOD_PATTERN)]
        if not bad.empty:
            raise DataError(
                f"{path}: series '{name}' for {bad['unit'].iloc[0]} has the period "
                f"'{bad['period'].iloc[0]}'. Write periods as 1999, 1999Q1 or 1999-01."
            )
        zeros = false_zeros(rows, self.variables[name].kind, source)
        note = " ".join(filter(None, (source.note, _zeros_note(name, rows[zeros]))))
        rows = rows.assign(value=rows["value"].mask(zeros))
        rows = rows[rows["unit"].isin(rows["unit"][rows["value"].notna()])]
        citation = source.citation or source.served_by.citation
        for stated, group in rows.groupby("units") if "units" in rows else [("", rows)][: len(rows)]:
            origin = self._take(name, group[tidy.COLUMNS], path, citation, self.archive)
            origin = replace(origin, provider=source.provider, code=source.code, note=note)
            if source.as_published:
                title = group["title"].iloc[0] if "title" in group else ""
                origin = replace(origin, title=title or origin.title, units=str(stated) or NOT_STATED)
            self.origins.append(replace(origin, conversion=_conversion(source, str(stated))))

    def add_files(self, files: Sequence[UserFile], role: Role, known: Sequence[str] = ()) -> None:
        """Add files of equal rank, which must not both hold a series."""
        wanted = {name: set(units) for name, units in self.open.items() if units}
        holder: dict[tuple[str, str], UserFile] = {}
        for file in files:
            rows = _with_repeated_rows(self._read(file, wanted, role, known))
            for name, group in rows.groupby("variable"):
                for unit in group["unit"].unique():
                    if holder.setdefault((name, unit), file) is not file:
                        raise DataError(
                            f"Series '{name}' for {unit} is in both {holder[name, unit].path} and "
                            f"{file.path}. Remove it from one of them."
                        )
                credited = {unit: self.variables[name].citation_for(unit) for unit in group["unit"].unique()}
                if role == "archive" and len(set(credited.values())) > 1:
                    parts = [part for _, part in group.groupby(group["unit"].map(credited), sort=False)]
                else:
                    parts = [group]
                self.origins += [self._file_origin(name, part, file, role) for part in parts]

    def _read(self, file: UserFile, wanted: tidy.Wanted, role: Role, known: Sequence[str]) -> pd.DataFrame:
        try:
            return tidy.read(file, wanted, known)
        except DataError as error:
            if role not in ("dropped", "archive"):
                raise
            if isinstance(error, tidy.UnusedFileError):
                log.warning("%s", error)
                return tidy.no_rows()
            raise DataError(f"{error} (A file takes settings under 'files' in config/config.yaml.)") from None

    def _file_origin(self, name: str, rows: pd.DataFrame, file: UserFile, role: Role) -> Origin:
        variable = self.variables[name]
        if role in ("archive", "derived"):
            citation = variable.citation_for(rows["unit"].iloc[0])
            return self._take(name, rows, file.location, citation, self.archive)
        taken_as = f" (taken as {variable.units})" if scale_check.has_fixed_units(variable) else ""
        note, users_name = f"{FROM_NAMED_FILE}: {name}{taken_as}.", name + taken_as
        if role == "dropped":
            origin = self._take(name, rows, file.location, USER_CITATION, self.archive)
            return replace(origin, note=note, users_name=users_name)
        frozen = file.path.parent == self.archive / "own"
        # A file taken from a simulated archive's series/ folder stays simulated.
        home = None if frozen else file.location.absolute().parent.parent
        origin = self._take(name, rows, file.location, file.citation or USER_CITATION, home)
        return replace(
            origin,
            provider="file" if origin.simulated else "user",  # a frozen copy of the user's is taken as real
            file=origin.file if frozen else file.path.as_posix(),
            note=note,
            users_name=users_name,
        )

    def _take(self, name: str, rows: pd.DataFrame, path: Path, citation: str, home: Path | None) -> Origin:
        """Keep the rows, and describe them. They are simulated if the archive at `home` is."""
        variable, areas = self.variables[name], sorted(rows["unit"].unique())
        self.open[name] -= set(areas)
        self.frames.append(rows)
        simulated = home is not None and (home / SIMULATED_MARK).exists()
        return Origin(
            variable=name,
            areas=areas,
            title=variable.title,
            kind=variable.kind,
            units=variable.units,
            provider="file",
            code=name,
            file=(path.relative_to(self.archive) if path.is_relative_to(self.archive) else path).as_posix(),
            citation="Simulated by fiscalflow" if simulated else citation,
            simulated=simulated,
            sha256=file_digest(path),
            retrieved=retrieval_date(path),
        )

    def result(self) -> TidySeries:
        splices = {name: variable for name, variable in self.variables.items() if variable.splice}
        return TidySeries(_in_order(self.frames), self.origins, splices)


def _conversion(source: Source, stated_units: str) -> str:
    steps = [
        stated_units and not source.as_published and f"published in {stated_units}",
        source.minus and f"less {source.minus}",
        source.per and f"divided by the percentage {source.per}",
        source.scale != 1
        and "{area}" in source.code
        and source.provider != "eurostat"
        and "UNIT_MULT applied",
        source.scale != 1 and f"multiplied by {source.scale:g}",
        source.annual_rate and f"divided by {PERIODS_A_YEAR[source.frequency]}, from annual rates",
    ]
    return ", ".join(step for step in steps if step)


def _zeros_note(name: str, zeros: pd.DataFrame) -> str:
    cells = a_few(zeros["unit"] + " " + zeros["period"])
    return f"The agency's file has 0 for {name} in {cells}, which is read as missing." if cells else ""


def _with_repeated_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Keep the row numbers of two values for one period. They are an error only inside a study's window."""
    repeated = rows.duplicated(tidy.COLUMNS[:3], keep=False)
    return rows.assign(row=pd.Series(rows.index, rows.index).where(repeated)) if repeated.any() else rows
