"""Every drawn line, band and point is a row of a table under the same labels, and no path is left out."""

import re
from dataclasses import dataclass

import numpy as np
from pairs.drawing import Mark
from pairs.economy import Y
from pairs.quotes import QUOTE, UNLESS_SAID, has_quote, subject_of
from pairs.rows import EXACT, PLACES, horizon_in, labels_in, name_of


@dataclass(frozen=True)
class Kind:
    tables: tuple[str, ...]
    title: str = "variable"
    """What a panel's title names, unless it is `shock → variable`."""
    x: str = "horizon"


_KINDS = {
    "responses": Kind(("responses", "state_responses")),
    "multipliers": Kind(("cumulative_multipliers",), "shock"),
    "cumulated_responses": Kind(("cumulated_responses",)),
    "impulse_multipliers": Kind(("impulse_multipliers",), "shock"),
    "scenarios": Kind(("scenarios",)),
    "scenario_details": Kind(("scenarios",)),
    "shocks": Kind(("shocks",), "shock", "year"),
    "elasticity_curve": Kind(("elasticity_curve",), "horizon", "elasticity"),
}
"""The figures of paths with bands, which must have every row of their tables."""
_GREY = "Not reliable"


def kind_of(figure):
    """The word in a figure's name, and its unit if the name has one."""
    units = "|".join([*PLACES.values(), "pooled"])
    match = re.fullmatch(rf"figure_(\w+?)(?:_({units}))?(?:_\d)?(?:_alone)?", figure.name)
    return match[1], {"unit": match[2]} if match[2] else {}


def wrong_lines(shown, rows):
    """A line for each mark that no table has under its labels, and for each path that no figure has."""
    for figure in shown.figures:
        word, unit = kind_of(figure)
        labels = UNLESS_SAID | unit | {"alone": "alone, not pooled" in figure.title}
        if unit and unit != labels_in(figure.title.removesuffix(", not pooled").split(", ")[-1], "unit"):
            yield f"{figure.name} has the title {figure.title}"
        check = _wrong_paths if word in _KINDS else _OTHERS[word]
        for panel in figure.figure:
            for fault in check(figure, panel, labels, rows):
                yield f"{figure.name}, '{panel.title}': no table has {fault}"
    yield from _left_out(shown, rows)
    if shown.summary.sketch:
        yield from (f"The brief's chart: no table has {fault}" for fault in _wrong_sketch(shown, rows))


def _holds(rows, tables, labels, x, points, columns, of=all):
    """Whether the rows with these labels have each point's values at its `x`. They count as drawn."""
    found, wrong = np.zeros((2, len(points)), bool)
    for table in (table for name in tables for table in rows.tables.get(name, ())):
        at = table.under(labels).nonzero()[0]
        point, row = (np.abs(points[:, :1] - table.columns[x][at]) < EXACT).nonzero()
        own = np.column_stack([table.columns[column][at[row]] for column in columns])
        same = (np.abs(own - points[point, 1:]) <= EXACT * (1 + np.abs(own))).all(axis=1)
        found[point[same]], wrong[point[~same]] = True, True
        table.drawn[at[row[same]]] |= columns == ["estimate"]
    return found.all() and (of is any or not wrong.any())


def _said(mark, labels):
    return f"the {mark.kind} '{mark.label}', {mark.points[:3, 1:].round(3).tolist()}, under {labels}"


def _wrong_paths(figure, panel, labels, rows):
    kind, title = _KINDS[kind_of(figure)[0]], re.sub(", by state|: per unit.*", "", panel.title)
    if "→" in title:
        labels = labels | dict(zip(("shock", "variable"), map(name_of, title.split(" → ")), strict=True))
    elif kind.title == "horizon":
        labels = labels | horizon_in(title, rows.per_year)
    elif match := re.match(r"(?:Cumulative multipliers of|Responses to) (\w+)", figure.title):  # projections
        labels = labels | {"shock": match[1], "variable": name_of(title)}
    else:
        labels = labels | {"variable": Y} | {kind.title: name_of(title)}
    labels |= labels_in(panel.title, "per")
    yield from _wrong_marks(panel, kind, labels, rows)
    measures = {one.lower() for one in rows.values(kind.tables[0], labels, "measure")}
    axis = " ".join(panel.y_label.lower().split())
    if (
        panel.marks
        and measures
        and axis not in ("", "multiplier")
        and not all(axis in one for one in measures)
    ):
        yield f"the measure '{axis}', under {labels}"


def _wrong_marks(panel, kind, labels, rows):
    """A band, a grey part and a corrected line belong to the line before them."""
    own, of = labels, all
    for at, mark in enumerate(panel.marks):
        columns = ["lower", "upper"] if mark.kind == "band" else ["estimate"]
        if mark.kind == "rule":
            if not rows.have(kind.tables[0], labels | {"assumed": True}, {kind.x: (mark.points[0, 0], 0)}):
                yield _said(mark, labels)
            continue
        if mark.label == "Corrected for bias":
            columns = ["bias_corrected"]
        elif mark.kind == "line" and mark.label not in ("", _GREY):
            own, of = labels | _labels_of(mark.label), all
            if mark.label.startswith("Each"):
                own, of = {key: label for key, label in own.items() if key != "unit"}, any
            elif not _is_greyed(mark, panel.marks[at + 1 :], kind, own, rows):
                yield f"a reliable row for all that is not grey of {_said(mark, own)}"
        named = own | _labels_of(mark.label) if mark.kind == "band" else own
        if not _holds(rows, kind.tables, named, kind.x, mark.points, columns, of):
            yield _said(mark, named)


def _labels_of(words):
    return labels_in(words, "unit", "state", "spec") | ({"alone": True} if "Unit alone" in words else {})


def _is_greyed(line, later, kind, labels, rows):
    doubtful = {
        x
        for table in kind.tables
        if rows.values(table, labels, "reliable")
        for x in rows.values(table, labels | {"reliable": False}, kind.x)
    }
    grey = next((mark.points[:, 0] for mark in later if mark.label == _GREY), ())
    return doubtful & set(line.points[:, 0]) <= set(grey)


def _left_out(shown, rows):
    """Of each unit that has figures. What it gives alone need not be drawn, but not only in part."""
    units = {kind_of(figure)[1].get("unit") for figure in shown.figures} - {None}
    for name in {name for kind in _KINDS.values() for name in kind.tables}:
        for table in rows.tables.get(name, ()):
            wanted = np.isfinite(table.columns["estimate"])
            wanted &= np.isin(table.columns["unit"], list(units)) if units else True
            if (alone := table.columns.get("alone")) is not None:
                started = table.columns["unit"][table.drawn & alone]
                wanted &= ~alone | np.isin(table.columns["unit"], started)
            for at in (wanted & ~table.drawn).nonzero()[0][:1]:
                row = [column[at] for column in table.columns.values() if column.dtype == object]
                yield f"No figure has {row} of {name}"


def _wrong_average(figure, panel, labels, rows):
    table, about = subject_of(figure.title, rows)
    yield from _wrong_marks(panel, Kind((table,)), labels | about, rows)


def _wrong_sketch(shown, rows):
    sketch = shown.summary.sketch
    table, about = subject_of(sketch.title, rows)
    for curve in sketch.curves:
        labels = UNLESS_SAID | about | labels_in(sketch.title, "unit") | _labels_of(curve.label)
        if name_of(curve.label) in rows.values(table, {}, "shock"):
            labels["shock"] = name_of(curve.label)
        of = any if curve.label.startswith("Each") else all
        drawn = {"estimate": curve.y} | ({"lower": curve.lower, "upper": curve.upper} if curve.lower else {})
        drawn |= {"reliable": curve.reliable} if curve.reliable else {}
        mark = Mark.of("line", curve.label, curve.x, *drawn.values())
        if not _holds(rows, [table], labels, "horizon", mark.points, list(drawn), of):
            yield _said(mark, labels)


def _wrong_points(panel, table, labels, names, rows):
    """A chart with a row for each of `names`, in which an interval is a line through its two ends."""
    for mark in panel.marks:
        own = labels | ({"alone": True} if mark.label.startswith("Alone") else {})
        if mark.kind == "rule":
            rows_drawn = [(own | _labels_of(mark.label), mark.points[0])] if mark.label else []
        else:
            heights = dict.fromkeys(mark.points[:, 1])
            rows_drawn = [(own | names[y], mark.points[mark.points[:, 1] == y, 0]) for y in heights]
        for named, values in rows_drawn if "off the scale" not in mark.label else ():
            columns = ("lower", "upper") if len(values) == 2 else ("estimate",)
            numbers = {column: (value, EXACT) for column, value in zip(columns, values, strict=True)}
            numbers |= {"reliable": (False, 0)} if mark.label == _GREY else {}
            if not rows.have(table, named, numbers):
                yield f"'{mark.label}', {values.round(3)}, under {named}"


def _wrong_ranking(figure, panel, labels, rows):
    table, about = subject_of(figure.title, rows)
    names = {height: labels_in(name, "unit") for height, name in panel.names.items()}
    return _wrong_points(panel, table, labels | about | horizon_in(panel.title, rows.per_year), names, rows)


def _wrong_specifications(figure, panel, labels, rows):
    labels = labels | subject_of(figure.title, rows)[1] | {"shock": panel.title}
    names = {round(height): {"alternative": text.rpartition(": ")[0]} for height, text in panel.texts}
    yield from _wrong_points(panel, "robustness", labels, names, rows)
    for height, text in panel.texts:
        if (match := QUOTE.search(text)) and not has_quote(
            rows, "robustness", labels | names[round(height)], match
        ):
            yield f"'{text}', under {labels}"


def _wrong_map(figure, panel, labels, rows):
    table, about = subject_of(figure.title, rows)
    labels = labels | about | horizon_in(panel.title, rows.per_year)
    for text in (panel.title, *(text for _, text in panel.texts)):
        if (match := QUOTE.search(text)) and not has_quote(
            rows, table, labels | labels_in(text, "unit"), match
        ):
            yield f"'{text}', under {labels}"


def _wrong_history(figure, panel, labels, rows):
    """Each part of the stack is as high as its row, and the line is the data less the baseline."""
    labels = labels | {"variable": panel.title}
    in_logs = panel.y_label.lower() != rows.values("history", labels, "measure")[0].lower()
    scale = np.array([1, 0.01 if in_logs else 1])  # logs are drawn in percent
    for mark in panel.marks:
        if mark.kind == "band":
            steps = mark.points.reshape(-1, 2, 3).mean(axis=1)
            points = np.column_stack([steps[:, 0], steps[:, 2] - steps[:, 1]])
            source, column = "other" if mark.label == "Other shocks" else mark.label, "estimate"
        else:
            points, source, column = mark.points, "baseline", "actual_less_estimate"
        if not _holds(rows, ["history"], labels | {"source": source}, "year", points * scale, [column]):
            yield _said(mark, labels)


def _wrong_criteria(figure, panel, labels, rows):
    for mark in panel.marks:
        column = mark.label.lower()
        points = mark.points + np.array([0, min(rows.values("lag_choice", labels, column))])
        if not _holds(rows, ["lag_choice"], labels, "lags", points, [column]):
            yield _said(mark, labels)


def _wrong_regimes(figure, panel, labels, rows):
    column = panel.title.lower().replace(" ", "_") if panel.title.startswith("Regime") else "target"
    for mark in panel.marks:
        if not _holds(rows, ["regimes"], labels, "year", mark.points, [column]):
            yield _said(mark, labels)


_OTHERS = {
    "average": _wrong_average,
    "ranking": _wrong_ranking,
    "map": _wrong_map,
    "robustness": _wrong_specifications,
    "history": _wrong_history,
    "lag_choice": _wrong_criteria,
    "regimes": _wrong_regimes,
}
