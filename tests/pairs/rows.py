"""A run's tables, in which a number is looked up by the labels that it is shown with."""

import re
from functools import cache

import numpy as np
from pairs.economy import UNITS, Y

PLACES = dict(zip(["France", "Austria", "Italy", "Belgium", "Spain", "Germany"], UNITS, strict=True))
_LABELS = {
    "unit": {unit: f"{unit}|{name}" for name, unit in PLACES.items()}
    | {"pooled": "[Pp]ooled(?! est)|(?<!On )(?<!out the )(?<!toward the )[Aa]verage"},
    "state": {
        "slack": "(?<![Ll]ow )[Ss]lack",
        "not_slack": "not_slack|[Oo]ther periods|otherwise|[Ll]ow slack",
        "all": "[Aa]ll( periods)?",
    },
    "per": {"budget": "actual (change|rise)", "shock": "shock itself"},
    "spec": {"actual": "Actual policy", "policy_counterfactual": "New policy"},
}
"""Key -> label -> what exhibits call it."""
_ROLES = {"output": Y, "primary deficit": "deficit", "debt ratio": "debt_ratio"}
EXACT = 1e-9


@cache
def labels_in(text, *keys):
    """Key -> the label that a text names, if it names one."""
    found = {
        key: [label for label, words in _LABELS[key].items() if re.search(rf"\b(?:{words})\b", text)]
        for key in keys
    }
    return {key: labels[0] for key, labels in found.items() if len(labels) == 1}


def name_of(words):
    """A variable's or a shock's name, from its title."""
    return _ROLES.get(words.lower(), words.lower())


@cache
def horizon_in(text, per_year):
    """As labels: the horizon that a text names, if it names one."""
    text = text.lower()
    found = {
        int(one) for one in re.findall(r"horizon (\d+)", text) + re.findall(r"(\d+) \w+ after the", text)
    }
    found |= {0} if re.search(r"(?<!after the )\bimpact\b", text) else set()
    for count, span in re.findall(r"over (\d+|one) (year|quarter|month)", text):
        found.add((1 if count == "one" else int(count)) * (per_year if span == "year" else 1) - 1)
    return {"horizon": found.pop()} if len(found) == 1 else {}


def as_printed(text):
    """The number, and the most that rounding can have moved it."""
    digits, _, exponent = text.replace(",", "").partition("e")
    decimals = len(digits.partition(".")[2])
    return float(text.replace(",", "")), 0.5001 * 10.0 ** (int(exponent or 0) - decimals)


@cache
def _year(period):
    year, quarter, month = re.fullmatch(r"(\d+)(?:Q(\d)|-(\d+))?", period).groups()
    return int(year) + (int(quarter or 1) - 1) / 4 + (int(month or 1) - 1) / 12


class Table:
    """A table's columns as arrays, with `alone` if the units are pooled, and `year` if it has periods."""

    def __init__(self, columns):
        self.columns, self.count, self._masks = columns, len(columns["unit"]), {}
        self.drawn = np.zeros(self.count, bool)
        if "share" in columns:
            columns["estimate"] = columns["share"]
        if "actual" in columns:
            columns["actual_less_estimate"] = columns["actual"] - columns["estimate"]
        if "period" in columns:
            columns["year"] = np.array([_year(period) for period in columns["period"]])

    def under(self, labels):
        """Which rows have these labels. A key that the table lacks rules out none."""
        mask = np.ones(self.count, bool)
        for key, label in labels.items():
            if key in self.columns:
                if (key, label) not in self._masks:
                    self._masks[key, label] = self.columns[key] == label
                mask &= self._masks[key, label]
        return mask


class Rows:
    def __init__(self, tables, per_year):
        self.per_year, self.tables = per_year, {}
        self.pooled = "responses" in tables and "unpooled" in tables["responses"]["spec"]
        for name, columns in tables.items():
            kind, columns, count = name.removeprefix("unpooled_"), dict(columns), len(columns["unit"])
            if self.pooled and kind != "diagnostics":
                columns["alone"] = (columns.get("spec", np.full(count, "")) == "unpooled") | (kind != name)
            if kind == "responses":
                columns["state"] = np.full(count, "all")
            self.tables.setdefault(kind, []).append(Table(columns))

    def values(self, kind, labels, column):
        """A column, in the rows that have these labels."""
        tables = (table for table in self.tables.get(kind, ()) if column in table.columns)
        return [value for table in tables for value in table.columns[column][table.under(labels)]]

    def have(self, kind, labels, numbers, of=all):
        """Whether some rows have these labels, and `all` or `any` of them have these numbers.

        `numbers` maps a column to a value and its rounding.
        """
        found = []
        for table in self.tables.get(kind, ()):
            at = table.under(labels).nonzero()[0]
            right = np.ones(len(at), bool)
            for column, (value, rounding) in numbers.items():
                own = table.columns[column][at].astype(float) if column in table.columns else np.nan
                right &= np.abs(own - value) <= rounding
            found += right.tolist()
        return bool(found) and of(found)
