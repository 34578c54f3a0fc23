"""A study's panels, and their one parquet file."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.config.user_files import FROM_NAMED_FILE
from fiscalflow.errors import DataError, MissingSeriesError
from fiscalflow.notes import Message, Note
from fiscalflow.panels.faults import BadValuesError
from fiscalflow.panels.store import Key, SeriesStore
from fiscalflow.parquet import read_parquet, write_parquet
from fiscalflow.periods import parse_periods
from fiscalflow.series import Origin
from fiscalflow.words import a_few

USERS_SERIES = "users_series"
"""The kind of the note that lists the series from the user's files."""

_KEYS = ["panel", "unit", "period"]


@dataclass(frozen=True)
class Panel:
    """The data of one or more specifications: a frame with a period index for each state or country."""

    frames: dict[str, pd.DataFrame]
    units: dict[str, str]
    """Each column's unit of measure."""
    remarks: list[Note] = field(default_factory=list)
    """Substitute series, changed windows and doubtful data, to be shown with the results."""
    origins: list[Origin] = field(default_factory=list)
    left_out: dict[str, Note] = field(default_factory=dict)
    """The states or countries that have no frame, each with the reason."""
    codebook: list[dict[str, str]] = field(default_factory=list)
    """Of a YAML study: how each unit's columns were made."""

    @property
    def frame(self) -> pd.DataFrame:
        """The frame of a panel with one unit."""
        (frame,) = self.frames.values()
        return frame

    @property
    def notes(self) -> list[str]:
        """The remarks in words, warnings included."""
        return [Message(note) for note in self.remarks]

    @property
    def warnings(self) -> list[str]:
        return [Message(note) for note in self.remarks if note.warning]


@dataclass
class Panels:
    """A study's panels by name, and for those that could not be built, the reason."""

    built: dict[str, Panel] = field(default_factory=dict)
    skips: dict[str, Note] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Panel:
        return self.built[name]

    def __contains__(self, name: str) -> bool:
        return name in self.built

    @property
    def simulated(self) -> bool:
        return any(origin.simulated for panel in self.built.values() for origin in panel.origins)

    @property
    def warnings(self) -> set[str]:
        return {text for panel in self.built.values() for text in panel.warnings}

    @property
    def skipped(self) -> Mapping[str, str]:
        """The skips in words."""
        return MappingProxyType({name: Message(note) for name, note in self.skips.items()})

    def save(self, path: Path) -> None:
        blocks = [
            frame.reset_index(drop=True).assign(panel=name, unit=unit, period=frame.index.astype(str))
            for name, panel in self.built.items()
            for unit, frame in panel.frames.items()
        ]
        rows = pd.concat(blocks) if blocks else pd.DataFrame(columns=_KEYS, dtype=str)
        described = {
            name: {
                "columns": {unit: list(frame.columns) for unit, frame in panel.frames.items()},
                "units": panel.units,
                "notes": [asdict(note) for note in panel.remarks],
                "left_out": {unit: asdict(note) for unit, note in panel.left_out.items()},
                "origins": [asdict(origin) for origin in panel.origins],
                "codebook": panel.codebook,
            }
            for name, panel in self.built.items()
        }
        columns = _KEYS + [column for column in rows.columns if column not in _KEYS]
        skips = {name: asdict(note) for name, note in self.skips.items()}
        write_parquet(path, rows[columns], {"panels": described, "skipped": skips})

    @classmethod
    def load(cls, path: Path) -> "Panels":
        rows, metadata = read_parquet(path)
        groups, periods = rows.groupby(["panel", "unit"]).indices, rows["period"].to_numpy()
        numbers = rows.drop(columns=_KEYS)
        values = numbers.to_numpy(dtype=float)

        def panel(name: str, described: dict[str, Any]) -> Panel:
            frames = {
                unit: pd.DataFrame(
                    values[np.ix_(groups[name, unit], numbers.columns.get_indexer(columns))],
                    index=parse_periods(periods[groups[name, unit]]),
                    columns=columns,
                )
                for unit, columns in described["columns"].items()
            }
            origins = [Origin(**origin) for origin in described["origins"]]
            remarks = [Note.of(note) for note in described["notes"]]
            left_out = {unit: Note.of(note) for unit, note in described.get("left_out", {}).items()}
            return Panel(
                frames, described["units"], remarks, origins, left_out, described.get("codebook", [])
            )

        skips = {name: Note.of(note) for name, note in metadata["skipped"].items()}
        return cls({name: panel(name, item) for name, item in metadata["panels"].items()}, skips)


class PanelDraft:
    """One panel while it is being built."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.frames: dict[str, pd.DataFrame] = {}
        self.notes: list[Note] = []
        self.warnings: list[Note] = []
        self.left_out: dict[str, Note] = {}

    def add(self, unit: str, columns: Mapping[str, pd.Series] | pd.DataFrame) -> None:
        """Add a state's or country's columns, which must be finite over the same periods."""
        frame = pd.DataFrame(columns).astype(float)
        broken = ~np.isfinite(frame.to_numpy())
        if broken.any():
            column = int(broken.any(axis=0).argmax())
            raise BadValuesError(
                f"Panel '{self.name}': '{frame.columns[column]}' for {unit} cannot be computed in "
                f"{a_few(frame.index[broken[:, column]])}. Check its series there, or change the window.",
                frame.index[broken[:, column]][0],
            )
        self.frames[unit] = frame

    def note(self, text: Note | str) -> None:
        """Say what a reader of the results must know: a substitute series, a changed window."""
        self.notes.append(Note.of(text))

    def warn(self, text: Note | str) -> None:
        """Say what absent or broken data cost this panel. Give absent ones with `Note.lacking`."""
        self.warnings.append(Note.of(text))

    def units_with_data(
        self, store: SeriesStore, units: Sequence[str], keys_of: Callable[[str], list[Key]], fewest: int = 1
    ) -> list[str]:
        """The units that have all their series, with a warning of the rest.

        With fewer than `fewest` of them, the panel is skipped.
        """
        lacking = {unit: [key[0] for key in keys_of(unit) if not store.has(*key)] for unit in units}
        complete = [unit for unit in units if not lacking[unit]]
        if len(complete) < fewest:
            store.require(key for unit in units for key in keys_of(unit))
        if len(complete) < len(units):
            named = "; ".join(f"{unit} ({', '.join(names)})" for unit, names in lacking.items() if names)
            keys = [(name, unit) for unit, names in lacking.items() for name in names]
            absent = ", ".join(dict.fromkeys(f"'{name}'" for name, _ in keys))
            self.warn(Note.lacking(f"Left out for lack of {absent}: {named}.", keys))
        return complete


class PanelBuilder:
    """What a study's `panel.build` is given: its series, and somewhere to put its panels."""

    def __init__(self, store: SeriesStore) -> None:
        self.store = store
        self.panels = Panels()

    @contextmanager
    def panel(self, name: str, units: Mapping[str, str]) -> Iterator[PanelDraft]:
        """Build one panel, whose columns have these units of measure.

        A `MissingSeriesError` in the block skips the panel. The series read in it become its provenance.
        """
        self.store.read.clear()
        self.store.notes.clear()
        self.store.warnings.clear()
        draft = PanelDraft(name)
        try:
            yield draft
        except MissingSeriesError as absence:
            self.panels.skips[name] = Note.lacking(str(absence), absence.lacking)
            return
        origins = self._origins(sorted(self.store.read))
        remarks = [
            *draft.notes,
            *(replace(note, warning=True) for note in (*draft.warnings, *map(Note.of, self.store.warnings))),
            *map(Note.of, self.store.notes),
            *_source_notes(origins),
        ]
        measures = {column: units[column] for frame in draft.frames.values() for column in frame.columns}
        self.panels.built[name] = Panel(
            draft.frames, measures, [*dict.fromkeys(remarks)], origins, draft.left_out
        )

    def extension(self, name: str, units: Mapping[str, str], fill: Callable[[PanelDraft], None]) -> None:
        """Build a panel that runs on as far as the data go, and whose faults must not stop the study.

        After a gap or a bad value, `fill` is called again on series that end before it, and the panel gets
        a warning. If that leaves too little, or the fault has no date, the panel is skipped.
        """
        fault = None
        try:
            while True:
                try:
                    with self.panel(name, units) as draft:
                        fill(draft)
                        if fault:
                            end = max(frame.index[-1] for frame in draft.frames.values())
                            draft.warn(f"The extended sample stops in {end}, before a fault: {fault}")
                    break
                except DataError as error:
                    fault, first = error, error.first if isinstance(error, BadValuesError) else None
                    stop = self.store.stop
                    if first is None or (stop is not None and first.start_time >= stop.start_time):
                        break
                    self.store.stop = first
        finally:
            self.store.stop = None
        if fault and name not in self.panels:
            self.panels.skips[name] = Note(str(fault).removesuffix("."), "fault")

    def _origins(self, keys: Sequence[tuple[str, str]]) -> list[Origin]:
        # Checksums and dates are left out, so that a revision outside the window leaves the same bytes.
        used: dict[int, Origin] = {}
        for variable, unit in keys:
            origin = self.store.origin(variable, unit)
            used.setdefault(
                id(origin), replace(origin, areas=[], sha256="", retrieved="", conversion="")
            ).areas.append(unit)
        return list(used.values())


def _source_notes(origins: Sequence[Origin]) -> Iterator[Note]:
    """The user's series share one note, whichever files hold them: a frozen archive has them in one."""
    yield from (Note(origin.note, "source") for origin in origins if origin.note and not origin.users_name)
    if theirs := dict.fromkeys(origin.users_name for origin in origins if origin.users_name):
        yield Note(f"{FROM_NAMED_FILE}: {', '.join(theirs)}.", USERS_SERIES)
    yield from (Note(origin.warning, "source", warning=True) for origin in origins if origin.warning)
