"""Writing a comparison: changes.csv and its page."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from fiscalflow.atomic import write_text
from fiscalflow.config.layout import Layout
from fiscalflow.exhibits.render.spreadsheet import Cell, write_csv
from fiscalflow.report.comparison import wording
from fiscalflow.report.comparison.split import PARTS, Change
from fiscalflow.report.comparison.study import StudyComparison
from fiscalflow.report.page.render import environment
from fiscalflow.report.page.sketch import Plot, plot
from fiscalflow.results.summary import Curve, Sketch
from fiscalflow.words import capitalised

COLUMNS = ("study", "unit", "quantity", "old", "new", *PARTS)
_MOST_PATHS, _MOST_PATHS_OF_OTHERS = 9, 3


@dataclass(frozen=True)
class Mark:
    """A row of a small chart. Its places are in percent of the width."""

    label: str
    text: str
    start: float
    end: float
    dot: float | None = None
    look: str = ""


def write_comparison(layout: Layout, snapshot: Mapping[str, Any], studies: Sequence[StudyComparison]) -> None:
    """`snapshot` is the content of its snapshot.json."""
    page = environment().get_template("changes.html")
    charts = {"bands": _bands, "waterfall": _waterfall, "responses": _responses}
    text = page.render(snapshot=snapshot, studies=studies, say=wording, built=date.today(), **charts)
    write_csv(layout.changes, [COLUMNS, *(row for study in studies for row in _rows(study))])
    write_text(layout.changes_page, text)


def _rows(study: StudyComparison) -> Iterator[list[Cell]]:
    """With every digit, so that the parts add up."""
    for change in study.changes:
        numbers = [one.estimate if one else math.nan for one in (change.old, change.new)]
        numbers += [change.parts.get(part, math.nan) for part in PARTS]
        quantity = study.quantity(change.latest) + ("" if change.reliable else " (not reliable)")
        texts = ["" if math.isnan(number) else repr(number + 0.0) for number in numbers]
        yield [study.name, change.latest.unit, quantity, *texts]


def _placed(rows: Sequence[tuple[str, str, float, float, float | None, str]]) -> list[Mark]:
    ends = [end for row in rows for end in row[2:5] if end is not None]
    low, span = min(ends), max(ends) - min(ends) or 1.0

    def at(value: float) -> float:
        return round(100 * (value - low) / span, 2)

    return [
        Mark(label, text, at(min(a, b)), at(max(a, b)), None if dot is None else at(dot), look)
        for label, text, a, b, dot, look in rows
    ]


def _bands(change: Change) -> list[Mark]:
    rows = [
        (label, one.band, one.lower, one.upper, one.estimate, look)
        for label, one, look in (("Before", change.old, "before"), ("Now", change.new, "now"))
        if one and one.lower is not None and one.upper is not None
    ]
    return _placed(rows) if rows else []


def _waterfall(study: StudyComparison, change: Change) -> list[Mark]:
    assert change.old and change.new
    digits, names = wording.decimals(change), wording.causes(study, change)
    level, last = change.old.estimate, change.new.estimate
    rows: list[Any] = [("Before", f"{level:z.{digits}f}", level, level, level, "before")]
    for part, amount in change.parts.items():
        if change.counts(amount):
            text, look = wording.signed(amount, digits), "rise" if amount > 0 else "fall"
            rows.append((capitalised(names[part][0]), text, level, level + amount, None, look))
            level += amount
    return _placed([*rows, ("Now", f"{last:z.{digits}f}", last, last, last, "now")])


def _responses(study: StudyComparison) -> Iterator[tuple[str, list[Plot]]]:
    """A heading and charts for each specification and unit behind a number that moved."""
    old, new = study.old, study.new
    if not (old and new and any(change.moved for change in study.changes)):
        return
    keys = ["spec", "unit", "shock", "variable"]
    then, now = (side.responses.groupby(keys, sort=False).indices for side in (old, new))
    paths: dict[tuple[str, str], list[Any]] = {}
    for path in (path for path in then if path in now):
        paths.setdefault(path[:2], []).append(path)
    wanted = [change.latest for change in (*study.moved, *study.changes) if change.moved]
    chosen = dict.fromkeys(_behind(number.spec, number.unit, list(paths)) for number in wanted if paths)
    for place, (spec, unit) in enumerate(chosen):
        plots = []
        for path in paths[spec, unit][: _MOST_PATHS_OF_OTHERS if place else _MOST_PATHS]:
            before, after = old.responses.iloc[then[path]], new.responses.iloc[now[path]]
            title = f"{capitalised(new.label(path[3]))} after a shock to {new.label(path[2])}"
            plots.append(_chart(title, new.entry["horizons"].get(spec, "Horizon"), before, after))
        yield f"{capitalised(new.label(spec))}, {new.label(unit)}", list(filter(None, plots))


def _behind(spec: str, unit: str, cases: list[tuple[str, str]]) -> tuple[str, str]:
    """The number's own specification and unit, or the nearest that has responses."""
    return min(cases, key=lambda case: (case[1] != unit, case[0] != spec))


def _chart(title: str, x_label: str, before: pd.DataFrame, after: pd.DataFrame) -> Plot | None:
    curves = [
        Curve.of(label, rows.set_index("horizon")) for label, rows in (("Now", after), ("Before", before))
    ]
    measures = dict.fromkeys(text for rows in (after, before) for text in rows["measure"].dropna()[:1])
    return plot(Sketch(title, x_label, curves, "; before, ".join(measures)), height=170)
