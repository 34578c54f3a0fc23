"""A method's estimates as its tables, figures and finding read them."""

import re
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import pandas as pd

from fiscalflow.config.shared_settings import SharedSettings
from fiscalflow.exhibits.records import Figure, Table
from fiscalflow.exhibits.wording import DAGGER, DAGGER_NOTE, peak_of, window_in_words, with_band
from fiscalflow.geography import unit_name
from fiscalflow.methods.base import Method
from fiscalflow.methods.settings import require_names
from fiscalflow.panels.windows import stretches
from fiscalflow.periods import PERIODS_A_YEAR, frequency_of, outside
from fiscalflow.results.estimates import CORRECTED, Estimates, in_released_order
from fiscalflow.results.names import MANY_UNITS, ONLY_UNIT, POOLED
from fiscalflow.results.reliability import quotable
from fiscalflow.results.summary import Headline, Multiplier
from fiscalflow.words import capitalised, listed

Drawers = dict[str, Callable[[str], Figure]]
"""A word for each figure -> a function that draws it under the file name that it is given."""

Names = str | Sequence[str] | None

SPEC_LABELS = {"policy_counterfactual": "New policy", "actual": "Actual policy", "unpooled": "Unit alone"}
_PERIODS = {"M": "months", "Q": "quarters", "Y": "years"}
_SHOWN_HORIZONS = {"M": (0, 6, 12, 24), "Q": (0, 4, 8, 12), "Y": (0, 1, 2, 4)}
_LOADED_BY_NAME = "fiscalflow.exhibits.methods"
_MOST_GAPS = 3
_HEADINGS = {"rhat": "R-hat", "sd": "s.d.", "spec": "Case", "aic": "AIC", "bic": "BIC", "hq": "HQ"}


def suffixes(units: Sequence[str]) -> dict[str, str]:
    """A plain name itself, and else its place in the list. No two are alike, even if case is ignored."""
    if len(units) == 1:
        return {units[0]: ""}
    plain = [unit for unit in units if re.fullmatch(r"-*[A-Za-z0-9][A-Za-z0-9-]*", unit)]
    found: dict[str, str] = {}
    for unit in dict.fromkeys([*plain, *units]):
        code = unit.replace("-", "") if unit in plain else str(units.index(unit) + 1)
        while f"_{code.lower()}" in map(str.lower, found.values()):
            code += "x"
        found[unit] = f"_{code}"
    return found


class ResultView:
    def __init__(self, method: Method, estimates: Estimates, labels: Mapping[str, str]) -> None:
        self.method, self.estimates, self.labels = method, estimates, labels
        self.diagnostics = estimates.details["diagnostics"]
        self.frequency = frequency_of(self.diagnostics["first"].iloc[0])
        self.periods = _PERIODS[self.frequency]
        """What horizons count, such as `quarters`."""
        pooled = [POOLED] if POOLED in {*estimates.responses["unit"], *estimates.parameters["unit"]} else []
        self.all_units = list(dict.fromkeys([*pooled, *self.diagnostics["unit"]]))
        self.several = len(self.all_units) > 1
        self.suffixes = suffixes(self.all_units)
        """What each unit adds to the names of its files."""
        self.units = pooled if pooled and len(self.all_units) > MANY_UNITS else self.all_units[:MANY_UNITS]
        """Those that get figures and rows in the tables of responses. The result files have all."""
        self.picked: dict[str, list[str]] = {}
        """The shocks, variables or units that the user picked to draw."""

    def picking(self, shocks: Names, variables: Names, units: Names) -> "ResultView":
        """The same, with only some of the shocks, variables and units."""
        given = {"shock": shocks, "variable": variables, "unit": units}
        view = copy(self)
        view.picked = {
            key: [names] if isinstance(names, str) else list(names) for key, names in given.items() if names
        }
        for key, names in view.picked.items():
            tables = [table[key] for table in self.estimates.tables.values() if key in table]
            require_names(
                names, list(dict.fromkeys(name for column in tables for name in column.unique())), f"'{key}s'"
            )
        view.units = view.picked.get("unit", self.units)
        return view

    def built_in(self, step: str, method: Method, *arguments: Any) -> Any:
        """Take a step as it is written in exhibits/methods/ for the method's class, or its nearest parent."""
        homes = [kind.__module__.rpartition(".") for kind in type(method).__mro__]
        names = [f"{_LOADED_BY_NAME}.{name}" for home, _, name in homes if home == "fiscalflow.methods"]
        modules = (vars(import_module(name)) for name in names if find_spec(name))
        return next(module[step] for module in modules if step in module)(method, self, *arguments)

    def units_with(self, table: str) -> list[str]:
        """The units for which a table is shown. Their average may have none of an analysis."""
        present = set(self.estimates.tables[table]["unit"])
        return [unit for unit in self.units if unit in present]

    def over(self, horizon: int) -> str:
        """The span that a sum up to this horizon covers."""
        years, rest = divmod(horizon + 1, PERIODS_A_YEAR[self.frequency])
        span = f"{horizon + 1} {self.periods}" if rest else "one year" if years == 1 else f"{years} years"
        return f"over {span}" if horizon else "on impact"

    def after(self, horizon: int) -> str:
        return (
            f"{horizon} {self.periods[: -1 if horizon == 1 else None]} after the impact"
            if horizon
            else "on impact"
        )

    def label(self, name: str) -> str:
        return self.labels.get(name, name)

    def rows(self, table: str, *units: str) -> pd.DataFrame:
        """A table's rows for some units, by default those that are shown. It is empty if there is none."""
        rows = self.estimates.tables.get(table, pd.DataFrame({"unit": []}))
        for key in ("shock", "variable"):
            rows = rows[rows[key].isin(self.picked[key])] if key in self.picked and key in rows else rows
        return rows[rows["unit"].isin(units or self.units)]

    @property
    def corrected(self) -> bool:
        """Whether the bands surround `bias_corrected`."""
        return CORRECTED in self.estimates.responses

    @property
    def line(self) -> str:
        return "Estimate"

    @property
    def in_brackets(self) -> str:
        return f"{self.method.band}s are in brackets."

    @property
    def after_the_shock(self) -> str:
        """What an axis of horizons is called."""
        return f"{capitalised(self.periods)} after the shock"

    @property
    def on_outcome(self) -> str:
        """Such as ` on hours`, to follow `the multiplier` where no role says which of several it is."""
        rows = self.estimates.details.get("cumulative_multipliers", pd.DataFrame())
        outcomes = list(dict.fromkeys(rows.get("variable", ())))
        return f" on {self.label(outcomes[0])}" if len(outcomes) > 1 and not self.method.roles() else ""

    def pair(self, shock: str, variable: str) -> str:
        return f"{self.label(shock)} \u2192 {self.label(variable)}"

    def place(self, unit: str) -> str:
        return "" if unit == ONLY_UNIT else "Pooled" if unit == POOLED else self._named(unit)

    def _named(self, unit: str) -> str:
        return self.labels.get(unit) or unit_name(unit)

    def span(self, *units: str) -> str:
        """Such as `1995Q1 to 2023Q4 without 2020-21`."""
        rows = self.rows("diagnostics", *units)
        rows = self.diagnostics if POOLED in units or rows.empty else rows  # units that were left out
        periods = pd.period_range(rows["first"].min(), rows["last"].max(), freq=self.frequency)
        gaps = stretches(periods[~outside(periods, SharedSettings.of(self.method).exclude or ())])
        without = f" without {listed(map(window_in_words, gaps), _MOST_GAPS)}" if gaps else ""
        return f"{periods[0]} to {periods[-1]}{without}"

    def sample(self, *units: str) -> str:
        """Such as `Spain, 1995Q1 to 2019Q4`."""
        return ", ".join(filter(None, [self.place(units[0]) if len(units) == 1 else "", self.span(*units)]))

    def headline(self, quantity: str, row: pd.Series, **about: Any) -> Headline:
        """A table's row as a number that the study is known by."""
        known = {"level": self.method.level, "sample": self.span(row["unit"]), "spec": self.method.name}
        return Headline.of(quantity, row, **known | {"draws": self._draws_behind(row)} | about)

    def multiplier(self, side: str, economy: str, row: pd.Series, more: str = "", **about: Any) -> Multiplier:
        """A row of cumulative multipliers, for the report's chart. `more` ends its definition."""
        return Multiplier(
            side,
            economy,
            self.span(row["unit"]),
            capitalised(self.over(row["horizon"])),
            f"Summed output over the summed rise in {self.label(row['shock'])}{more}",
            float(row["estimate"]),
            float(row["lower"]),
            float(row["upper"]),
            level=self.method.level,
            years=(row["horizon"] + 1) / PERIODS_A_YEAR[self.frequency],
            unit=row["unit"],
            **about,
        )

    def _draws_behind(self, row: pd.Series) -> float:
        if not self.method.estimates_by_draws:
            return 0
        effective = [row.get("ess"), *self.rows("diagnostics", row["unit"]).get("effective_draws", ())]
        return float(next(filter(pd.notna, effective), self.method.draws))

    def peaks(self, unit: str, variable: str | None = None) -> str:
        """The largest responses to the first two shocks: of one variable, or else of the first three."""
        if (rows := self.rows("responses", unit)).empty:
            return ""
        rows, sentences = rows[rows["spec"] == self.method.name], []
        for shock in rows["shock"].unique()[:2]:
            moves = []
            for name in [variable] if variable else rows["variable"].unique()[:3]:
                whole = rows[(rows["shock"] == shock) & (rows["variable"] == name)]
                if (path := quotable(whole)).empty:
                    moves.append(f"not reliable for {self.label(name)}")
                    continue
                peak = peak_of(path)
                when = f"at horizon {peak['horizon']}" if peak["horizon"] else "on impact"
                when += f" (reliable up to horizon {len(path) - 1})" if len(path) < len(whole) else ""
                moves.append(f"{with_band(peak)} for {self.label(name)} {when}")
            verb = "response is" if len(moves) == 1 else "responses are"
            sentences.append(f"After the {self.label(shock)} shock, the largest {verb} {'; '.join(moves)}.")
        return " ".join(sentences)

    def _about(self, units: Sequence[str], notes: Sequence[str], topics: Sequence[str]) -> dict[str, Any]:
        """An exhibit's caption: the sample, the model, its own notes, and the method's on `topics`."""
        others = {note.topic for note in self.estimates.notes if note.topic} - set(topics)
        rows = self.rows("diagnostics", *(self.all_units if POOLED in units else units))
        lags = sorted(map(int, rows["lags"].dropna().unique())) if "lags" in rows else []
        model = self.method.title
        if lags:
            model += (
                f", {lags[0]}{f' to {lags[-1]}' if len(lags) > 1 else ''} lag{'s' if lags[-1] != 1 else ''}"
            )
        return {
            "specs": (self.method.name,),
            "units": () if POOLED in units else tuple(units),
            "unrelated": tuple(sorted(others)),
            "notes": (f"{self.sample(*units)}. {model}.", *notes),
        }

    def drawers(self, unit: str, by_table: Mapping[str, Callable[..., Figure]]) -> Drawers:
        """Those whose table has rows for the unit. Each takes the view, the unit and a file's name."""
        return {word: partial(f, self, unit) for word, f in by_table.items() if len(self.rows(word, unit))}

    def figure(
        self,
        name: str,
        title: str,
        unit: str,
        figure: Any,
        notes: Sequence[str] = (),
        topics: Sequence[str] = (),
        numbers: pd.DataFrame | None = None,
    ) -> Figure:
        title += "" if unit == ONLY_UNIT else f", {self._named(unit)}"
        return Figure(
            name=name, title=title, figure=figure, numbers=numbers, **self._about([unit], notes, topics)
        )

    def table(
        self,
        word: str,
        title: str,
        frame: pd.DataFrame,
        display: pd.DataFrame,
        notes: Sequence[str] = (),
        topics: Sequence[str] = (),
    ) -> Table:
        """`display` gets headings and labels in words, and loses its `unit` if there is only one."""
        words = {self.method.name: "Estimate", **SPEC_LABELS, **self.labels}
        named = {"spec", "shock", "variable", "source"} & set(display)
        display = display.assign(
            **{column: display[column].map(lambda n: words.get(n, n)) for column in named}
        )
        display = display if self.several else display.drop(columns="unit", errors="ignore")
        display = display.rename(columns=lambda n: _HEADINGS.get(n) or capitalised(n.replace("_", " ")))
        if any(DAGGER in cell for cell in display.to_numpy().ravel() if isinstance(cell, str)):
            notes = [*notes, DAGGER_NOTE]
        about = self._about(list(frame["unit"].unique()), notes, (word, *topics))
        frame = in_released_order(frame)
        return Table(name=f"table_{word}", title=title, frame=frame, display=display, **about)

    def across(self, rows: pd.DataFrame, keys: Sequence[str], column: str, cells: pd.Series) -> pd.DataFrame:
        """The cells with a row for each of `keys`, by unit and shock as recorded, and across by `column`."""
        wide = cells.set_axis(pd.MultiIndex.from_frame(rows[[*keys, column]])).unstack()[
            rows[column].unique()
        ]
        order = rows[list(keys)].drop_duplicates()
        groups = order.groupby([key for key in ("unit", "shock") if key in keys], sort=False).ngroup()
        wide = wide.reindex(pd.MultiIndex.from_frame(order.iloc[groups.argsort(kind="stable")]))
        return wide.reset_index().rename_axis(columns=None).fillna("")

    def by_horizon(
        self,
        word: str,
        title: str,
        rows: pd.DataFrame,
        keys: Sequence[str],
        notes: Sequence[str] = (),
        topics: Sequence[str] = (),
        cell: Callable[[pd.Series], str] = with_band,
        also: Sequence[int] = (),
    ) -> Table:
        """A table with a row for each of `keys`, in the order recorded, and a column for some horizons."""
        rows = rows[rows["horizon"].isin([*_SHOWN_HORIZONS[self.frequency], *also, rows["horizon"].max()])]
        keys = ["unit", *keys]
        wide = self.across(rows, keys, "horizon", rows.apply(cell, axis=1))
        wide = wide.rename(columns=lambda name: str(name or "impact"))
        values = [column for column in rows if column not in (*keys, "spec", "horizon")]
        notes = [*notes, self.in_brackets, f"Columns are {self.periods} after the impact."]
        return self.table(word, title, rows[[*keys, "horizon", *values]], wide, notes, topics)
