"""Writing a study's exhibits, and the list of them that the page is built from."""

from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import matplotlib as mpl

from fiscalflow.atomic import write_json
from fiscalflow.results import style
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.exhibits import Absent, Exhibit, Figure, Table, sentence
from fiscalflow.results.figures import write_figure
from fiscalflow.results.summary import Summary
from fiscalflow.results.tables import display_cells, values, write_table


def write_exhibits(
    folder: Path, exhibits: Iterable[Exhibit], summary: Summary, estimates: Estimates, simulated: bool
) -> None:
    mpl.rcdefaults()  # a user's matplotlibrc must not change the figures
    mpl.rcParams.update(style.SETTINGS)
    for kind in ("tables", "figures"):
        (folder / kind).mkdir(parents=True, exist_ok=True)
    entries = [_write(folder, exhibit, estimates, simulated) for exhibit in exhibits]
    names = [entry["name"] for entry in entries]
    if len(set(names)) < len(names):
        raise ValueError(f"Two exhibits share a name: {sorted(names)}")
    write_json(
        folder / "exhibits.json", {"simulated": simulated, "summary": asdict(summary), "exhibits": entries}
    )


def _write(folder: Path, exhibit: Exhibit, estimates: Estimates, simulated: bool) -> dict[str, Any]:
    heading = exhibit.heading + (" (simulated data)" if simulated else "")
    attached = [
        n for n in estimates.notes_on(exhibit.specs, exhibit.units) if n.topic not in exhibit.unrelated
    ]
    warnings = [note.text for note in attached if note.warning]
    notes = [*exhibit.notes, *(note.text for note in attached if not note.warning)]
    printed = [
        *(f"Warning: {text}" for text in warnings),
        *([" ".join(map(sentence, notes))] if notes else []),
    ]
    entry = {
        "name": exhibit.name,
        "heading": heading,
        "specs": exhibit.specs,
        "notes": notes,
        "warnings": warnings,
    }
    if isinstance(exhibit, Table):
        write_table(folder / "tables" / exhibit.name, exhibit, heading, printed, simulated)
        content = {"cells": display_cells(exhibit), "values": values(exhibit.frame)}
        return entry | {"kind": "table", "decimals": exhibit.decimals, **content}
    if isinstance(exhibit, Figure):
        pixels = write_figure(folder / "figures" / exhibit.name, exhibit.figure, heading, printed)
        return entry | {"kind": "figure", "pixels": pixels}
    assert isinstance(exhibit, Absent)
    return entry | {"kind": "absent", "reason": exhibit.reason}
