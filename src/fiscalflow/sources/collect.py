"""Gathering the series that a study needs from an archive and the user's files."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from fiscalflow.config.catalogue import Catalogue, Source, Variable
from fiscalflow.config.own_files import OwnFile
from fiscalflow.config.study import PERIOD_PATTERN, Needs
from fiscalflow.errors import DataError
from fiscalflow.pipeline.fingerprints import file_digest
from fiscalflow.series import Origin, TidySeries
from fiscalflow.sources import tidy
from fiscalflow.sources.providers import PROVIDERS
from fiscalflow.sources.raw_files import SIMULATED_MARK, files_of, tidy_files
from fiscalflow.sources.retrieval import retrieval_date


def collect(
    needs: Needs,
    catalogue: Catalogue,
    archive: Path,
    own_files: Sequence[OwnFile] = (),
    derived: Sequence[Path] = (),
) -> TidySeries:
    """Each variable and unit comes whole from one place.

    That is the first to have it of: the user's files, the archive's `series/` folder, the study's
    derived files, and the catalogue's sources in their order.
    """
    collector = _Collector(needs, catalogue, archive)
    for paths in ([file.path for file in own_files], tidy_files(archive), derived):
        collector.add_files([(path, tidy.read(path, needs)) for path in paths])
    for name, source in collector.open_sources():
        rows = PROVIDERS[source.provider].read(archive, source).assign(variable=name)
        collector.add(rows, archive / files_of(source)[0], source)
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

    def add_files(self, files: list[tuple[Path, pd.DataFrame]]) -> None:
        """Add files of equal rank, which must not both hold a series."""
        holder: dict[tuple[str, str], Path] = {}
        for path, rows in files:
            for name, unit in rows[["variable", "unit"]].drop_duplicates().itertuples(index=False):
                if unit in self.open[name] and holder.setdefault((name, unit), path) != path:
                    raise DataError(
                        f"Series '{name}' for {unit} is in both {holder[name, unit]} and {path}. "
                        "Remove it from one of them."
                    )
        for path, rows in files:
            self.add(rows, path, None)

    def add(self, rows: pd.DataFrame, path: Path, source: Source | None) -> None:
        for name, group in rows.groupby("variable"):
            group = group[group["unit"].isin(self.open[name])]
            if group.empty:
                continue
            bad = group[~group["period"].str.fullmatch(PERIOD_PATTERN)]
            if not bad.empty:
                raise DataError(
                    f"{path}: series '{name}' for {bad['unit'].iloc[0]} has the period "
                    f"'{bad['period'].iloc[0]}'. Write periods as 1999, 1999Q1 or 1999-01."
                )
            areas = sorted(set(group["unit"]))
            self.open[name] -= set(areas)
            self.frames.append(group[tidy.COLUMNS])
            self.origins.append(self._origin(name, areas, path, source))

    def _origin(self, name: str, areas: list[str], path: Path, source: Source | None) -> Origin:
        variable = self.variables[name]
        in_archive = path.is_relative_to(self.archive)
        simulated = in_archive and (self.archive / SIMULATED_MARK).exists()
        if simulated:
            citation = "Simulated by fiscalflow"
        elif source:
            citation = source.citation or PROVIDERS[source.provider].citation
        else:
            citation = variable.citation if in_archive else "Supplied by the user"
        return Origin(
            variable=name,
            areas=areas,
            title=variable.title,
            kind=variable.kind,
            units=variable.units,
            provider=source.provider if source else "file",
            code=source.code if source else name,
            file=(path.relative_to(self.archive) if in_archive else path).as_posix(),
            citation=citation,
            note=source.note if source else "",
            simulated=simulated,
            sha256=file_digest(path),
            retrieved=retrieval_date(path),
        )

    def result(self) -> TidySeries:
        rows = pd.concat(self.frames) if self.frames else pd.DataFrame(columns=tidy.COLUMNS, dtype=str)
        rows = rows.astype({"value": float}).sort_values(["variable", "unit", "period"], kind="stable")
        return TidySeries(rows.reset_index(drop=True), self.origins)
