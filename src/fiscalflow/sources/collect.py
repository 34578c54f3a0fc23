"""Gathering the series that a study needs from an archive and the user's files."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

import pandas as pd

from fiscalflow.config.catalogue import Catalogue, Source, Variable
from fiscalflow.config.own_files import FROM_NAMED_FILE, OwnFile, dropped_files
from fiscalflow.config.study import PERIOD_PATTERN, Needs
from fiscalflow.errors import DataError
from fiscalflow.pipeline.fingerprints import file_digest
from fiscalflow.series import Origin, TidySeries
from fiscalflow.sources import tidy
from fiscalflow.sources.providers import PROVIDERS
from fiscalflow.sources.raw_files import SIMULATED_MARK, files_of
from fiscalflow.sources.retrieval import retrieval_date

Role = Literal["user", "archive", "derived"]


def collect(
    needs: Needs,
    catalogue: Catalogue,
    archive: Path,
    own_files: Sequence[Sequence[OwnFile]] = (),
    derived: Sequence[Path] = (),
    known: Sequence[str] = (),
) -> TidySeries:
    """Each variable and unit comes whole from one place.

    That is the first to have it of: each rank of the user's files, the archive's `series/` folder, the
    study's derived files, and the catalogue's sources in their order. If `known` variables are given, a
    named file with none of them is an error, and one in `series/` draws a warning.
    """
    collector = _Collector(needs, catalogue, archive)
    for rank in own_files:
        collector.add_files(rank, "user", known)
    named = {file.location.resolve() for rank in own_files for file in rank}
    dropped = [OwnFile(path=path) for path in dropped_files(archive) if path.resolve() not in named]
    collector.add_files(dropped, "archive", known)
    collector.add_files([OwnFile(path=path, areas="countries") for path in derived], "derived")
    for name, source in collector.open_sources():
        collector.add_source(name, source)
    return collector.result()


class _Collector:
    def __init__(self, needs: Needs, catalogue: Catalogue, archive: Path) -> None:
        self.archive = archive
        self.variables = {name: catalogue.get(name) or Variable(title=name) for name in needs}
        self.open = {name: set(units) for name, units in needs.items()}
        self.frames: list[pd.DataFrame] = []
        self.origins: list[Origin] = []

    def open_sources(self) -> Iterator[tuple[str, Source]]:
        for name, variable in self.variables.items():
            for source in variable.sources:
                if self.open[name] & set(source.areas) and (self.archive / files_of(source)[0]).exists():
                    yield name, source

    def add_source(self, name: str, source: Source) -> None:
        provider, path = PROVIDERS[source.provider], self.archive / files_of(source)[0]
        rows = provider.read(self.archive, source).assign(variable=name)
        rows = rows[rows["unit"].isin(self.open[name])]
        bad = rows[~rows["period"].str.fullmatch(PERIOD_PATTERN)]
        if not bad.empty:
            raise DataError(
                f"{path}: series '{name}' for {bad['unit'].iloc[0]} has the period "
                f"'{bad['period'].iloc[0]}'. Write periods as 1999, 1999Q1 or 1999-01."
            )
        if not rows.empty:
            origin = self._take(
                name, rows[tidy.COLUMNS], path, source.citation or provider.citation, self.archive
            )
            self.origins.append(replace(origin, provider=source.provider, code=source.code, note=source.note))

    def add_files(self, files: Sequence[OwnFile], role: Role, known: Sequence[str] = ()) -> None:
        """Add files of equal rank, which must not both hold a series."""
        wanted = {name: set(units) for name, units in self.open.items() if units}
        holder: dict[tuple[str, str], OwnFile] = {}
        for file in files:
            rows = _with_repeated_rows(self._read(file, wanted, role, known))
            names = sorted(rows["variable"].unique())
            for name, group in rows.groupby("variable"):
                for unit in group["unit"].unique():
                    if holder.setdefault((name, unit), file) is not file:
                        raise DataError(
                            f"Series '{name}' for {unit} is in both {holder[name, unit].path} and "
                            f"{file.path}. Remove it from one of them."
                        )
                self.origins.append(self._file_origin(name, group, file, role, names))

    def _read(self, file: OwnFile, wanted: tidy.Wanted, role: Role, known: Sequence[str]) -> pd.DataFrame:
        try:
            return tidy.read(file, wanted, known)
        except DataError as error:
            if role != "archive":
                raise
            if isinstance(error, tidy.UnusedFileError):
                logging.getLogger("fiscalflow").warning("%s", error)
                return tidy.no_rows()
            raise DataError(f"{error} (A file takes settings under 'files' in config/config.yaml.)") from None

    def _file_origin(
        self, name: str, rows: pd.DataFrame, file: OwnFile, role: Role, names: list[str]
    ) -> Origin:
        if role != "user":
            return self._take(name, rows, file.location, self.variables[name].citation, self.archive)
        frozen = file.path.parent == self.archive / "own"
        # A file taken from a simulated archive's series/ folder stays simulated.
        home = None if frozen else file.location.absolute().parent.parent
        origin = self._take(name, rows, file.location, file.citation or "Supplied by the user", home)
        return replace(
            origin,
            provider="file" if origin.simulated else "user",  # a frozen copy of the user's is taken as real
            file=origin.file if frozen else file.path.as_posix(),
            note=f"{FROM_NAMED_FILE}: {', '.join(names)}.",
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
        rows = pd.concat(self.frames) if self.frames else pd.DataFrame(columns=tidy.COLUMNS, dtype=str)
        rows = rows.astype({"value": float}).sort_values(["variable", "unit", "period"], kind="stable")
        return TidySeries(rows.reset_index(drop=True), self.origins)


def _with_repeated_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Keep the row numbers of two values for one period. They are an error only inside a study's window."""
    repeated = rows.duplicated(tidy.COLUMNS[:3], keep=False)
    return rows.assign(row=pd.Series(rows.index, rows.index).where(repeated)) if repeated.any() else rows
