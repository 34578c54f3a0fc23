"""The series behind an exhibit."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from fiscalflow.exhibits.records import Exhibit
from fiscalflow.panels.panel import Panels
from fiscalflow.results.summary import Summary
from fiscalflow.series import Origin


def panels_behind(exhibit: Exhibit, summary: Summary, panels: Panels) -> list[str]:
    """Those that it names, or else those of its specifications, or else all."""
    named = exhibit.panels or [
        name
        for spec in exhibit.specs
        for name in summary.panels.get(spec, [spec] if spec in panels else panels.built)
    ]
    return [name for name in dict.fromkeys(named) if name in panels] or list(panels.built)


def origins_behind(panels: Panels, names: Sequence[str], units: Collection[str] = ()) -> list[Origin]:
    """What these panels read. Given units, only their own series and those that all units share."""
    chosen = [panels[name] for name in names]
    theirs = [panel for panel in chosen if not panel.frames.keys().isdisjoint(units)]
    found = []
    for panel in theirs or chosen:
        others = {*panel.frames, *panel.left_out} - set(units) if theirs else set()
        for origin in panel.origins:
            if areas := [area for area in origin.areas if area not in others]:
                found.append(replace(origin, areas=areas))
    return found


def credits(origins: Iterable[Origin]) -> list[str]:
    return list(dict.fromkeys(origin.agency for origin in origins))
