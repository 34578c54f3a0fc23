"""Writing a study's exhibits, and the list of them that the page is built from."""

import logging
from collections.abc import Iterable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from fiscalflow.atomic import write_json, write_text
from fiscalflow.exhibits import style
from fiscalflow.exhibits.records import (
    SIMULATED_MARK,
    Absent,
    Exhibit,
    Figure,
    Table,
    number_of,
    sentence,
    without_folders,
)
from fiscalflow.exhibits.render.figure_numbers import first_panel, numbers_of
from fiscalflow.exhibits.render.figure_options import FigureOptions
from fiscalflow.exhibits.render.figures import write_figure
from fiscalflow.exhibits.render.latex import latex_figure
from fiscalflow.exhibits.render.latex_text import beyond_pdflatex
from fiscalflow.exhibits.render.tables import display_cells, values, write_numbers, write_table
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.summary import Summary
from fiscalflow.words import listed

_USUAL = FigureOptions()

log = logging.getLogger("fiscalflow")


@style.house_style()
def write_exhibits(
    folder: Path,
    exhibits: Iterable[Exhibit],
    summary: Summary,
    estimates: Estimates,
    simulated: bool,
    options: FigureOptions = _USUAL,
) -> None:
    for kind in ("tables", "figures"):
        (folder / kind).mkdir(parents=True, exist_ok=True)
    entries, sketch = [], summary.sketch
    for exhibit in exhibits:
        entries.append(_write(folder, exhibit, estimates, simulated, options))
        leads = exhibit.name == summary.headline_exhibit or [e["kind"] for e in entries].count("figure") == 1
        if isinstance(exhibit, Figure) and leads and not summary.sketch:
            sketch = first_panel(exhibit.figure)
    names = [entry["name"] for entry in entries]
    if len(set(names)) < len(names):
        raise ValueError(f"Two exhibits share a name: {sorted(names)}")
    faults: dict[str, list[str]] = {}
    for entry in entries:
        for fault in entry["faults"]:
            faults.setdefault(fault, []).append(entry["name"])
    for fault, affected in faults.items():
        log.warning("%s: %s", listed(affected, most=3), fault)
    index = {"simulated": simulated, "summary": asdict(replace(summary, sketch=sketch)), "exhibits": entries}
    write_json(folder / "exhibits.json", index)


def _write(
    folder: Path, exhibit: Exhibit, estimates: Estimates, simulated: bool, options: FigureOptions
) -> dict[str, Any]:
    heading = exhibit.heading + (SIMULATED_MARK if simulated else "")
    attached = [
        n for n in estimates.notes_on(exhibit.specs, exhibit.units) if n.topic not in exhibit.unrelated
    ]
    warnings = [without_folders(note.text) for note in attached if note.warning]
    notes = [*map(without_folders, (*exhibit.notes, *(note.text for note in attached if not note.warning)))]
    printed = [
        *(f"Warning: {text}" for text in warnings),
        *([" ".join(map(sentence, notes))] if notes else []),
    ]
    entry = {
        "name": exhibit.name,
        "heading": heading,
        "specs": exhibit.specs,
        "group": exhibit.group,
        "choice": exhibit.choice,
        "notes": notes,
        "warnings": warnings,
        "faults": [],
    }
    if isinstance(exhibit, Table):
        write_table(folder / "tables" / exhibit.name, exhibit, heading, printed, simulated)
        cells = display_cells(exhibit)
        faults = beyond_pdflatex([heading, *printed, *(cell for row in cells for cell in row)])
        content = {"cells": cells, "values": values(exhibit.frame), "faults": faults}
        return entry | {"kind": "table", "decimals": exhibit.decimals, **content}
    if isinstance(exhibit, Figure):
        stem = folder / "figures" / exhibit.name
        if "csv" in options.formats:
            numbers = numbers_of(exhibit.figure) if exhibit.numbers is None else exhibit.numbers
            write_numbers(stem, numbers, simulated)
        if simulated and options.for_paper:  # it may be pasted without its caption
            exhibit.figure.text(0.01, 1.005, "Simulated data", size=7, color=style.COLOURS[1])
        drawn = write_figure(stem, exhibit.figure, heading, printed, options)
        if options.for_paper:
            caption = heading.removeprefix(f"{number_of(exhibit.name)}. ")
            label = f"fig:{folder.name}:{exhibit.name}"
            latex = latex_figure(stem.name, options.width or style.WIDTH, caption, label, printed)
            write_text(stem.with_name(f"{stem.name}.tex"), latex)
            drawn["faults"] += beyond_pdflatex([caption, *printed])
        return entry | {"kind": "figure", **drawn}
    assert isinstance(exhibit, Absent)
    lacking = {"variables": exhibit.variables, "units": exhibit.units}
    return entry | {"kind": "absent", "reason": exhibit.reason, **lacking}
