"""Every number in a sentence, a headline or a printed table is a row of a table, under the same labels."""

import re

import numpy as np
from pairs.economy import Y
from pairs.rows import EXACT, PLACES, as_printed, horizon_in, labels_in, name_of

from fiscalflow.results.unit_record import IN_CURRENCY

NUMBER = r"-?\d+\.\d+(?:e-\d+)?"
QUOTE = re.compile(rf"(?P<estimate>{NUMBER})†?(?: \[(?P<lower>{NUMBER}), (?P<upper>{NUMBER})\])?†?")
_CLAUSES = re.compile(r"(?:; |, (?!by )| and |(?<!\d) to )(?![^\[]*\])")
_SUBJECTS = {
    "effective F": "first_stage",
    "specifications|Specification curve|Robustness": "robustness",
    "[Pp]er unit of the": "impulse_multipliers",
    "moves most|debt ratio moves|to the model": "scenarios",
    "effects .*are equal": "impulse_tests",
    "[Mm]ultiplier|^Summed": "cumulative_multipliers",
    "in regime|these multiples": "parameters",
    "[Rr]esponse|on impact of": "responses",
}
"""Words -> the table that they speak of. The first that a sentence has decides."""
_NAMES = {
    "shock": r"(?:[Mm]ultiplier|on impact) of (\w+)|(?:to|After) the (\w+) shock|rise in (\w+)(?! and a cut)",
    "variable": r"[Rr]esponse of (\w+)|ultiplier(?: of \w+)? on (?!impact)(\w+)|(\w+) on impact of"
    r"|(\w+) moves most|the (debt ratio) moves|leaves (\w+) to the",
}
UNLESS_SAID = {"state": "all", "alone": False}
_FOR = dict.fromkeys(["cumulative_multipliers", "impulse_multipliers", "robustness"], "shock")
"""What `for x` names, where it is not the variable."""


def subject_of(text, rows):
    """The table that a sentence or a title speaks of, if it says, and the labels that it gives."""
    name = re.sub(r"^(?:Across \d+ units|By unit), (.*?) (?:runs|is) .*", r"\1", text)
    if name in rows.values("parameters", {}, "parameter"):
        return "parameters", {"parameter": name}
    kind = next((kind for words, kind in _SUBJECTS.items() if re.search(words, text)), None)
    in_currency = kind == "cumulative_multipliers" and IN_CURRENCY in rows.values(kind, {}, "measure")
    labels = {"variable": Y} if in_currency else {}  # a multiplier proper is output's, unless it says so
    for key, words in _NAMES.items():
        if match := re.search(words, text):
            labels[key] = name_of(match[match.lastindex])
    if kind == "impulse_multipliers":
        labels |= labels_in(text, "per")
    return kind, labels | horizon_in(text, rows.per_year)


def wrong_quotes(shown, rows):
    """A line for each number that no table has under the labels that it is shown with."""
    for finding in shown.findings:
        yield from _wrong_in_finding(finding, rows)
    yield from _wrong_headlines(shown.summary, rows)
    for table in shown.tables:
        yield from _wrong_cells(table, rows)


def has_quote(rows, kind, labels, match, column="estimate", of=all):
    """A quote has a dagger just if its row is not reliable."""
    numbers = {name: as_printed(text) for name, text in match.groupdict().items() if text}
    numbers[column] = numbers.pop("estimate")
    if column == "estimate" and any("reliable" in table.columns for table in rows.tables.get(kind, ())):
        numbers["reliable"] = ("†" not in match[0], 0)
    return rows.have(kind, labels, numbers, of)


def _wrong_in_finding(finding, rows):
    """A sentence keeps the unit last named, and the last sentence's subject unless it has one of its own."""
    kind, about, place = None, {}, {}
    for sentence in re.split(r"(?<=\.) (?=[A-Z])", re.sub(r" \(reliable up to horizon \d+\)", "", finding)):
        if not re.search(rf"{NUMBER} in [A-Z]|has a band|have a band", sentence):
            place |= labels_in(sentence, "unit")
        if re.search(r"\d{4}\S* to \d{4}", sentence):  # the sample, which opens a unit's part
            place["alone"] = "alone and not pooled" in sentence
        own, labels = subject_of(sentence, rows)
        carries_on = own is None or (own == kind and own in ("impulse_multipliers", "scenarios"))
        about = (about if carries_on or own == "impulse_tests" else {}) | labels
        kind = own or kind
        for clause in _CLAUSES.split(sentence):
            labels = UNLESS_SAID | place | about
            if not all(_clause_holds(clause, sentence, kind, labels, rows)):
                yield f"No row of {kind} has '{clause}', under {labels}: {sentence}"


def _clause_holds(clause, sentence, kind, labels, rows):
    labels = labels | horizon_in(clause, rows.per_year) | labels_in(clause, "state")
    if match := re.search(r"\bfor (?!it\b)(\w+)", clause):
        labels[_FOR.get(kind, "variable")] = match[1]
        labels |= {"parameter": f"sd_ratio_{match[1]}"} if kind == "parameters" else {}
    if match := re.search(r"in regime (\d)", clause):
        labels["parameter"] = re.search(r" to (\w+) is", sentence)[1] + f"_{match[1]}"
    if match := re.search(rf"\bin ({'|'.join(PLACES)})", clause):
        labels["unit"] = PLACES[match[1]]
    if match := re.search(r"(\d+)% of each", clause):
        shares = [
            share
            for unit in PLACES.values()
            for share in rows.values("pooling", labels | {"unit": unit, "quantity": kind}, "own_share")
        ]
        yield abs(100 * np.mean(shares) - int(match[1])) <= 0.5001
    for match in QUOTE.finditer(clause):
        if re.search(rf"from {NUMBER} to {NUMBER}", clause):  # the ends, over units or alternatives
            if sentence.startswith("Alone"):
                labels = {key: label for key, label in labels.items() if key != "unit"}
                labels["alone"] = "their estimates" in clause
            yield has_quote(rows, kind, labels, match, of=any)
        elif "effective F" in clause:
            yield has_quote(rows, kind, labels, match, "effective_f", any)
        elif "p-value" in clause or "by Anderson" in clause:
            tests = kind if kind == "impulse_tests" else "state_tests"
            column = "p_value" if "p-value" in clause else "p_anderson_rubin"
            yield has_quote(rows, tests, labels, match, column)
        else:
            yield has_quote(rows, kind, labels, match)


def _wrong_headlines(summary, rows):
    """The numbers that the brief, the report's chart of multipliers and a comparison take from a study."""
    described = [(one, one.quantity) for one in summary.numbers]
    described += [(one, f"{one.definition}, {one.horizon}") for one in summary.multipliers]
    for one, words in described:
        kind, labels = subject_of(words, rows)
        labels = UNLESS_SAID | labels | {"unit": one.unit}
        labels |= {"spec": one.spec} if kind in ("responses", "parameters") else {}
        numbers = {name: (vars(one)[name], EXACT) for name in ("estimate", "lower", "upper")}
        numbers = {name: number for name, number in numbers.items() if number[0] is not None}
        numbers |= {} if kind == "parameters" else {"reliable": (one.reliable, 0)}
        named = labels_in(words, "unit").get("unit", one.unit)
        if named != one.unit or not rows.have(kind, labels, numbers):
            yield f"No row of {kind} has the headline {one.estimate:.3f}, under {labels}: {words}"


_SOURCES = {
    "multipliers": "cumulative_multipliers",
    "multiplier_definitions": "multipliers",
    "responses_by_state": "state_responses",
    "instruments": "first_stage",
}
"""The table behind a printed one, if it has another name."""
_KEYS = {"Multiplier": "kind", "Case": "spec"}
_COLUMNS = {
    "s.d.": "sd",
    "Size": "estimate",
    "R-hat": "rhat",
    "Critical value": "critical_f",
    "Equal: p-value": "p_value",
    "Equal: Anderson-Rubin": "p_anderson_rubin",
}
"""Other headings are their column's name, in words."""
_CELL = re.compile(
    r"(?P<estimate>{0})[†*]?(?: \[(?P<lower>{0}), (?P<upper>{0})\]| \((?P<sd>{0})\))?†?".format(
        r"-?\d(?:\d|,(?=\d))*(?:\.\d+)?(?:e-\d+)?"
    )
)


def _labels_of(heading, cell):
    """What a cell says of its row, or None if it is not a label."""
    key = _KEYS.get(heading, heading.lower())
    if key == "spec":
        return labels_in(cell, key) | {"alone": cell == "Unit alone"}
    if key in ("unit", "state", "per"):
        return {key: labels_in(cell, key)[key]}
    if key in ("horizon", "lags", "elasticity"):
        return {key: float(cell.split()[0])}
    if key == "kind":
        return {key: cell.replace(" ", "_")}
    names = "shock variable measure scenario alternative parameter source test reading period first last"
    return {key: cell} if key in (*names.split(), "instrument") else None


def _wrong_cells(table, rows):
    word = table.name.removeprefix("table_").removesuffix("_alone")
    kind, about = _SOURCES.get(word, word), {}
    if word in ("units", "robustness"):
        kind, about = subject_of(table.title, rows)
    if word == "warnings":
        return
    about = UNLESS_SAID | about | {"alone": "alone" in table.title}
    headings = list(table.display.columns)
    for cells in table.display.to_numpy().tolist():
        labels, values = dict(about), {}
        for heading, cell in zip(headings, cells, strict=True):
            if cell == "":
                continue
            if heading == "Periods":
                labels["first"], _, labels["last"] = cell.split()
            elif (own := _labels_of(heading, cell)) is not None:
                labels |= own
            else:
                values[heading] = cell
        for heading, cell in values.items():
            if not _cell_holds(heading, cell, kind, labels, rows):
                yield f"No row of {kind} has {cell}, under {labels}: {table.title}, {heading}"


def _cell_holds(heading, cell, kind, labels, rows):
    own = horizon_in(heading, rows.per_year) | labels_in(heading, "state")
    if heading[0].isdigit() and " " not in heading:
        own = {"period": heading} if kind == "history" else {"horizon": int(heading)}
    column = "estimate" if own else _COLUMNS.get(heading, re.sub("[ -]", "_", heading.lower()))
    labels = labels | own
    if heading.startswith("Alone"):
        labels["alone"] = True
    elif heading.startswith("Own data"):
        kind, column, labels["quantity"] = "pooling", "own_share", kind
    elif heading.startswith("Equal"):
        kind = "state_tests"
    if kind == "anderson_rubin" or heading == "Anderson-Rubin set":
        return _is_set(cell, labels, rows)
    if cell == "exact":
        return rows.values(kind, labels, column) == [np.inf]
    if not (match := _CELL.fullmatch(cell.replace("%", ""))):
        return False
    if "%" in cell:
        percents = {name: (int(text) / 100, 0.005001) for name, text in match.groupdict().items() if text}
        return rows.have(kind, labels, {column: percents.pop("estimate"), **percents})
    return has_quote(rows, kind, labels, match, column)


def _is_set(cell, labels, rows):
    """Whether the cell has the finite ends of each piece of an Anderson-Rubin set, in order."""
    ends = zip(*(rows.values("anderson_rubin", labels, end) for end in ("lower", "upper")), strict=True)
    ends, printed = np.ravel(list(ends)), [as_printed(text) for text in re.findall(NUMBER, cell)]
    finite = ends[np.isfinite(ends)]
    return (
        len(ends) > 0
        and len(finite) == len(printed)
        and all(abs(end - value) <= rounding for end, (value, rounding) in zip(finite, printed, strict=True))
    )
