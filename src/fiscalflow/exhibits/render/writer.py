"""Writing a study's exhibits, and the list of them that the page is built from."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from fiscalflow.atomic import write_json, write_text
from fiscalflow.exhibits import charts, style
from fiscalflow.exhibits.records import (
    PAGE_PATHS,
    SIMULATED_MARK,
    Absent,
    Exhibit,
    Figure,
    Page,
    Table,
    number_of,
    without_folders,
)
from fiscalflow.exhibits.render.captions import Caption
from fiscalflow.exhibits.render.figure_numbers import first_panel, numbers_of, paths_of
from fiscalflow.exhibits.render.figure_options import FigureOptions
from fiscalflow.exhibits.render.figures import write_figure
from fiscalflow.exhibits.render.latex import latex_figure
from fiscalflow.exhibits.render.latex_text import beyond_pdflatex
from fiscalflow.exhibits.render.tables import display_cells, values, write_numbers, write_table
from fiscalflow.exhibits.sources import credits, origins_behind, panels_behind
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.summary import Summary
from fiscalflow.words import listed

_OF_A_RUN = FigureOptions(formats=("png", "pdf", "csv"))

log = logging.getLogger("fiscalflow")


@style.house_style()
def write_exhibits(
    folder: Path,
    exhibits: Iterable[Exhibit],
    summary: Summary,
    estimates: Estimates,
    simulated: bool,
    options: FigureOptions = _OF_A_RUN,
    panels: Panels | None = None,
) -> None:
    """Given the study's `panels`, each exhibit credits the series behind it."""
    for kind in ("tables", "figures"):
        (folder / kind).mkdir(parents=True, exist_ok=True)
    estimates = replace(estimates, notes=[note.titled(summary.labels) for note in estimates.notes])
    writer = _Writer(folder, summary, estimates, simulated, options, panels)
    entries, paths, sketch = [], [], summary.sketch
    for exhibit in exhibits:
        entries.append(writer.write(exhibit))
        leads = exhibit.name == summary.headline_exhibit or [e["kind"] for e in entries].count("figure") == 1
        if isinstance(exhibit, Figure) and leads and not summary.sketch:
            sketch = first_panel(exhibit.figure)
        if isinstance(exhibit, Page):
            paths.append(paths_of(exhibit))
    if paths:
        write_numbers(folder / "tables" / PAGE_PATHS, pd.concat(paths), simulated)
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


@dataclass(frozen=True)
class _Writer:
    folder: Path
    summary: Summary
    estimates: Estimates
    simulated: bool
    options: FigureOptions
    panels: Panels | None

    def write(self, exhibit: Exhibit) -> dict[str, Any]:
        """Returns its entry in exhibits.json."""
        heading = exhibit.heading + (SIMULATED_MARK if self.simulated else "")
        behind = panels_behind(exhibit, self.summary, self.panels) if self.panels else []
        caption = self._caption(exhibit, behind)
        entry = {
            "name": exhibit.name,
            "heading": heading,
            "specs": exhibit.specs,
            "group": exhibit.group,
            "choice": exhibit.choice,
            "notes": caption.notes,
            "warnings": caption.warnings,
            "faults": [],
            "units": exhibit.units,
            "panels": behind,
            "sources": caption.sources,
        }
        if isinstance(exhibit, Table):
            return entry | self._table(exhibit, heading, caption.paragraphs)
        if isinstance(exhibit, Page):
            figure = charts.sheet(exhibit.charts, exhibit.band)
            drawing = Figure(name=exhibit.name, title=exhibit.title, figure=figure, numbers=paths_of(exhibit))
            page: dict[str, Any] = {
                "unit": exhibit.unit,
                "paragraphs": exhibit.paragraphs,
                "band": exhibit.band,
            }
            page["charts"] = [
                vars(chart) | {"curves": list(map(vars, chart.curves))} for chart in exhibit.charts
            ]
            return entry | self._figure(drawing, heading, caption, exhibit.paragraphs) | {"page": page}
        if isinstance(exhibit, Figure):
            return entry | self._figure(exhibit, heading, caption)
        assert isinstance(exhibit, Absent)
        return entry | {"kind": "absent", "reason": exhibit.reason}

    def _caption(self, exhibit: Exhibit, panels: Sequence[str]) -> Caption:
        sources = credits(origins_behind(self.panels, panels, exhibit.units)) if self.panels else []
        attached = [
            note
            for note in self.estimates.notes_on(exhibit.specs, exhibit.units)
            if note.topic not in exhibit.unrelated
        ]
        return Caption(
            [without_folders(note.text) for note in attached if note.warning],
            [*map(without_folders, (*exhibit.notes, *(note.text for note in attached if not note.warning)))],
            sources,
        )

    def _table(self, table: Table, heading: str, printed: Sequence[str]) -> dict[str, Any]:
        cells, faults = display_cells(table), []
        if self.options.latex:
            write_table(self.folder / "tables" / table.name, table, heading, printed, self.simulated)
            faults = beyond_pdflatex([heading, *printed, *(cell for row in cells for cell in row)])
        content = {"cells": cells, "values": values(table.frame), "faults": faults}
        return {"kind": "table", "decimals": table.decimals, "compares": table.compares, **content}

    def _figure(
        self, exhibit: Figure, heading: str, caption: Caption, findings: Sequence[str] = ()
    ) -> dict[str, Any]:
        stem, options = self.folder / "figures" / exhibit.name, self.options
        if "csv" in options.formats:
            numbers = numbers_of(exhibit.figure) if exhibit.numbers is None else exhibit.numbers
            write_numbers(stem, numbers, self.simulated)
        if self.simulated and options.for_paper:  # it may be pasted without its caption
            exhibit.figure.text(0.01, 1.005, "Simulated data", size=7, color=style.COLOURS[1])
        drawn = write_figure(stem, exhibit.figure, heading, caption, options, findings)
        if options.for_paper and options.latex:
            title, printed = (
                heading.removeprefix(f"{number_of(exhibit.name)}. "),
                [*findings, *caption.paragraphs],
            )
            label = f"fig:{self.folder.name}:{exhibit.name}"
            latex = latex_figure(stem.name, options.width or style.WIDTH, title, label, printed)
            write_text(stem.with_name(f"{stem.name}.tex"), latex)
            drawn["faults"] += beyond_pdflatex([title, *printed])
        return {"kind": "figure", **drawn}
