"""Every drawn line and every quoted number is a row of a table, under the label that it is shown with."""

import html
import re
from dataclasses import dataclass

import numpy as np
from pairs.economy import UNITS
from pairs.tables import paths_in, quoted

_PLACES = dict(zip(UNITS, ["France", "Austria", "Italy", "Belgium", "Spain", "Germany"], strict=True))
_WORDS = {
    "unit": {unit: f"{unit}|{name}" for unit, name in _PLACES.items()}
    | {"pooled": "[Pp]ooled(?! est)|[Aa]verage"},
    "state": {
        "slack": "(?<![Ll]ow )[Ss]lack",
        "not_slack": "[Oo]ther periods|otherwise|[Ll]ow slack",
        "all": "[Aa]ll periods",
    },
    "per": {"budget": "actual (change|rise)", "shock": "shock itself"},
    "kind": {kind: kind.replace("_", " ") for kind in ("peak", "present_value")},
    "spec": {"actual": "Actual policy", "policy_counterfactual": "New policy"},
}
"""What exhibits call a label. Other labels are called by their names."""
_TABLES = {
    "responses": ("responses", "state_responses"),
    "multipliers": ("cumulative_multipliers",),
    "scenario_details": ("scenarios",),
    "average": ("cumulative_multipliers", "responses"),
    "ranking": ("cumulative_multipliers", "responses"),
}
"""The tables behind a figure, if they have other names."""
_DERIVED = {
    "history": lambda rows: rows.eval("gap = actual - estimate").eval("gap_in_percent = 100 * gap"),
    "lag_choice": lambda rows: rows.join(
        (rows[_CRITERIA] - rows.groupby("unit")[_CRITERIA].transform("min")).add_prefix("over_least_")
    ),
}
"""What two figures draw in place of a column, as their labels say."""
_CRITERIA = ["aic", "bic", "hq"]
_NUMBER = r"-?\d+\.\d+(?:e-\d+)?"
_WITH_BAND = re.compile(rf"({_NUMBER})†?(?: \[({_NUMBER}), ({_NUMBER})\]| \(({_NUMBER})\))?†?")


@dataclass
class Path:
    table: str
    labels: dict
    horizons: np.ndarray
    columns: dict
    alone: bool


class Rows:
    """A run's tables, to look numbers up in."""

    def __init__(self, tables, per_year):
        self.paths, self.per_year, self.words = [], per_year, {}
        for table, rows in tables.items():
            rows = _DERIVED[table](rows) if table in _DERIVED else rows
            numbers = rows.select_dtypes(["number", "bool"]).drop(columns="horizon", errors="ignore")
            if {"estimate", "share"} & set(rows):
                numbers = numbers.assign(quoted=quoted(rows))
            columns, rows = (
                {name: values.to_numpy(float) for name, values in numbers.items()},
                rows.reset_index(),
            )
            for labels, own in paths_in(rows):
                at = rows.index.get_indexer(own.index)
                horizons = own["horizon"].to_numpy() if "horizon" in own else None
                alone = table.startswith("unpooled_") or labels.get("spec") == "unpooled"
                values = {name: column[at] for name, column in columns.items()}
                self.paths.append(Path(table.removeprefix("unpooled_"), labels, horizons, values, alone))
                for key in labels.keys() - _WORDS.keys() - {"parameter"}:
                    self.words.setdefault(key, {})[labels[key]] = f"(?i:{re.escape(str(labels[key]))})"
        self.words |= _WORDS
        self.pooled = any(path.alone for path in self.paths)

    def named(self, text):
        """Key -> the labels that a text names. In `a → b`, the first is the shock."""
        found = {}
        for key, words in self.words.items():
            part = (
                text.partition("→")[0 if key == "shock" else 2]
                if "→" in text and key in ("shock", "variable")
                else text
            )
            found[key] = {label for label, word in words.items() if re.search(rf"\b(?:{word})\b", part)}
        if (
            "→" not in text
            and len(found.get("variable", ())) == 1
            and found["variable"] == found.get("shock")
        ):
            del found["variable"]  # the one name may be the shock's
        return {key: labels for key, labels in found.items() if labels}

    def under(self, named, tables=None):
        return [
            path
            for path in self.paths
            if (tables is None or path.table in tables)
            and all(path.labels[key] in labels for key, labels in named.items() if key in path.labels)
        ]

    def horizons(self, text):
        found = {int(h) for h in re.findall(r"horizon (\d+)", text)} | (
            {0} if re.search(r"\bimpact\b(?<!after the impact)", text) else set()
        )
        found |= {int(h) for h in re.findall(r"(\d+) \w+ after the impact", text)}
        for count, span in re.findall(r"[Oo]ver (\d+|one) (year|quarter|month)", text):
            found.add((1 if count == "one" else int(count)) * (self.per_year if span == "year" else 1) - 1)
        return found


def wrong_lines(analysis, rows, units, skipped=()):
    """A line for each drawn line or band that no table has, and for each path that its figure leaves out."""
    for name in analysis.figures:
        unit = next((unit for unit in (*UNITS, "pooled") if unit.lower() in name.lower().split("_")), None)
        kind = re.sub(rf"(?i)_({unit}|alone|\d+)\b|_{unit}(?=_)", "", name)
        if unit in (None, *units) and not {kind, name.rpartition("_")[2]} & set(skipped):
            faults = _wrong_in_figure(analysis.plot(name), name, kind, {"unit": {unit}} if unit else {}, rows)
            yield from (f"Figure {name}: {fault}" for fault in faults)


def _wrong_in_figure(figure, name, kind, unit, rows):
    tables, drawn = _TABLES.get(kind, (kind,)), []
    for axes in figure.axes:
        for label, places, column, values in _marks(axes):
            paths = rows.under(unit | rows.named(axes.get_title()) | rows.named(label), tables)
            if rows.pooled and kind in _TABLES:
                alone = name.endswith("_alone") or "alone" in label.lower()
                paths = [path for path in paths if path.alone == alone]
            if kind in ("ranking", "robustness"):
                found = _are_points(axes, label, places, values, paths, rows)
            else:
                drawn += (found := [path for path in paths if _is_path(path, places, column, values)])
            if not found:
                yield f"'{axes.get_title()}', '{label}': no table has {np.round(values[:6], 3)}"
    if kind in ("responses", "multipliers", "cumulated_responses") and not re.search(r"_\d$", name):
        for path in rows.under(unit, tables):
            if path.alone == name.endswith("_alone") and not any(path is other for other in drawn):
                yield f"it leaves out {path.labels}"


def _marks(axes):
    """The label, places, column and values of each line, and of each end of a band."""
    label = ""
    for line in axes.lines:
        places, values = np.asarray(line.get_xydata()).T
        if line.get_transform() is axes.transData and np.isfinite(values).any():
            own = line.get_label()
            label = label if re.search("bias|reliable", own) else own  # those belong to the line before
            yield label, places, "bias_corrected" if "bias" in own else "quoted", values
    for band in axes.collections:
        if "band" in band.get_label() and band.get_paths():
            points = np.concatenate([path.vertices for path in band.get_paths()])
            places = np.unique(points[:, 0])
            for column, end in (("lower", np.min), ("upper", np.max)):
                yield (
                    band.get_label(),
                    places,
                    column,
                    np.array([end(points[points[:, 0] == x, 1]) for x in places]),
                )


def _is_path(path, places, column, values):
    known = np.isfinite(values)
    if path.horizons is None or path.table == "elasticity_curve":  # drawn over periods or elasticities
        every = np.concatenate(list(path.columns.values()))
        return np.isclose(values[known][:, None], every, 1e-9, 1e-9).any(axis=1).all()
    own = dict(zip(path.horizons, path.columns.get(column, ()), strict=False))
    return np.allclose([own.get(place, np.nan) for place in places[known]], values[known], 1e-9, 1e-9)


def _are_points(axes, label, values, places, paths, rows):
    """Whether each point of a chart of intervals is a number of the unit or alternative on its row."""
    names = dict(zip(axes.get_yticks(), (text.get_text() for text in axes.get_yticklabels()), strict=True))
    names |= {round(text.get_position()[1]): text.get_text() for text in axes.texts}
    horizons = rows.horizons(axes.get_title().lower())
    for value, place in zip(values, places, strict=True):
        if np.isfinite(value) and "off the scale" not in label:
            named = rows.named(names[place])
            own = [
                path
                for path in paths
                if all(path.labels.get(key) in named[key] for key in named.keys() & {"unit", "alternative"})
            ]
            if not any(
                _has(path, horizons, {column: (value, 1e-9)})
                for path in own
                for column in ("quoted", "lower", "upper")
            ):
                return False
    return True


def _has(path, horizons, numbers):
    rows = np.isin(path.horizons, list(horizons)) if horizons and path.horizons is not None else True
    for column, (value, rounding) in numbers.items():
        rows = rows & (np.abs(path.columns.get(column, np.nan) - value) <= rounding)
    return np.any(rows)


def _as_printed(text):
    digits, _, exponent = text.partition("e")
    return float(text), 0.5001 * 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))


def wrong_quotes(analysis, rows):
    """A line for each number of the finding or of a table's cell that no table has under its labels."""
    page = html.unescape(analysis._repr_html_())
    yield from _wrong_in_finding(re.search("<p>(.*?)</p>", page, re.DOTALL)[1], rows)
    for title, table in re.findall("<h4>(.*?)</h4>(.*?)</table>", page, re.DOTALL):
        headings = re.findall("<th>(.*?)</th>", table)
        for line in re.findall("<tr>(.*?)</tr>", table.partition("<tbody>")[2], re.DOTALL):
            cells = dict(zip(headings, re.findall("<td>(.*?)</td>", line), strict=True))
            yield from _wrong_cells(title, cells, rows)


def _wrong_in_finding(finding, rows):
    """A sentence is about the unit last named, and a number about the labels that follow it."""
    unit = {}
    for sentence in re.split(r"(?<=\.) (?=[A-Z])", finding):
        named = rows.named(sentence)
        unit = {"unit": named["unit"]} if "unit" in named else unit
        is_range = re.search(rf"from {_NUMBER}.* to |By unit", sentence)
        named = _only(named, "shock", "per", "scenario") | ({} if is_range else unit)
        for match in _WITH_BAND.finditer(sentence):
            after = re.split(rf"{_NUMBER}|;", sentence[match.end() :])[0]
            own = _only(rows.named(after), "state", *(["variable"] if "largest response" in sentence else []))
            horizons = rows.horizons(after) or rows.horizons(sentence.lower())
            yield from _looked_up(match, rows.under(named | own), horizons, sentence)


def _only(named, *keys):
    return {key: named[key] for key in keys if key in named}


def _wrong_cells(title, cells, rows):
    named = {}
    for heading, cell in cells.items():
        key = {"case": "spec", "multiplier": "kind"}.get(heading.lower(), heading.lower())
        named |= _only(rows.named(f"{cell} → {cell}"), key)
    for heading, cell in cells.items():
        if match := _WITH_BAND.fullmatch(cell):
            place = heading if heading.isdigit() else cells.get("Horizon", "").partition(" ")[0]
            horizons = {int(place)} if place.isdigit() else rows.horizons(heading.lower())
            paths = rows.under(named | _only(rows.named(heading), "state"))
            if match[2] and rows.pooled:
                alone = "alone" in f"{title} {heading} {cells.get('Case')}".lower()
                paths = [path for path in paths if path.alone == alone]
            yield from _looked_up(match, paths, horizons, f"{title}, {heading}: {cells}")


def _looked_up(match, paths, horizons, where):
    """A number with a band or an error is the quoted one, and has a dagger just if it is not reliable."""
    texts = dict(zip(("quoted", "lower", "upper", "sd"), match.groups(), strict=False))
    numbers = {column: _as_printed(text) for column, text in texts.items() if text}
    for path in paths:
        if len(numbers) > 1:
            flag = {"reliable": ("†" not in match[0], 0)} if "reliable" in path.columns else {}
            choices = [numbers | flag]
        else:
            choices = [{column: numbers["quoted"]} for column in path.columns if column != "bias_corrected"]
        if any(_has(path, horizons, choice) for choice in choices):
            return
    yield f"No table has {match[0]} at {horizons or 'any horizon'} under these labels: {where}"
