"""The one number that units are compared on, and the comparison in words and in a table."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from fiscalflow.exhibits.across_units.views import is_pooled
from fiscalflow.exhibits.records import Table
from fiscalflow.exhibits.view import ResultView
from fiscalflow.exhibits.wording import DAGGER, quoted, with_band
from fiscalflow.methods.pooling.combine import TABLE
from fiscalflow.periods import PERIODS_A_YEAR
from fiscalflow.results.estimates import CORRECTED
from fiscalflow.results.names import MANY_UNITS, MULTIPLIERS, OF_UNITS, POOLED, UNPOOLED
from fiscalflow.results.reliability import quotable
from fiscalflow.results.summary import Curve, Headline, Sketch, Summary
from fiscalflow.results.unit_record import IN_CURRENCY
from fiscalflow.words import capitalised, listed, number


@dataclass(frozen=True)
class Comparison:
    """The spending multiplier if there is one, or else a response to the first shock."""

    view: ResultView
    is_multiplier: bool
    subject: str
    """Such as `multiplier of purchases`."""
    measure: str
    rows: pd.DataFrame
    """By unit and horizon. Those shrunk within one model have `alone`, `own_share` and `spread`."""
    horizons: list[int]
    """The impact and a later one."""

    @classmethod
    def of(cls, view: ResultView, always: bool = False) -> "Comparison | None":
        """None unless the units are pooled or many, or with `always`, several."""
        units, responses = view.all_units, view.estimates.responses
        pooled = is_pooled(view)
        if not (pooled or len(units) > (1 if always else MANY_UNITS)) or view.method.name not in set(
            responses["spec"]
        ):
            return None
        rows = view.rows(MULTIPLIERS, *units)
        if is_multiplier := bool(len(rows) and rows["estimate"].notna().any()):
            rows = rows.sort_values("side", kind="stable") if "side" in rows else rows
            key = {name: rows[name].iloc[0] for name in ("shock", "variable", "state") if name in rows}
            alone = view.rows(f"{UNPOOLED}_{MULTIPLIERS}", *units)
            subject = f"multiplier of {view.label(key['shock'])}{view.on_outcome}"
            measure = "output per unit of currency"
            if "measure" in rows and rows["measure"].iloc[0] != IN_CURRENCY:
                measure = rows["measure"].iloc[0]
        else:
            every = view.rows("responses", *units)
            rows, alone = (every[every["spec"] == spec] for spec in (view.method.name, UNPOOLED))
            if rows.empty:
                return None
            last = rows.iloc[(rows["variable"] != rows["shock"].iloc[0]).argsort(kind="stable").iloc[-1]]
            key, measure = {"shock": rows["shock"].iloc[0], "variable": last["variable"]}, last["measure"]
            subject = f"response of {view.label(key['variable'])} to the {view.label(key['shock'])} shock"
        rows = _picked(rows, key).drop(columns="own_share", errors="ignore")
        if pooled:
            quantity = {"quantity": MULTIPLIERS if is_multiplier else "responses"}
            weighing = _picked(view.rows(TABLE, *units), key | quantity)
            alone = _picked(alone, key)
            rows = rows.assign(alone=alone["estimate"], quotable_alone=quotable(alone)["estimate"])
            rows = rows.join(weighing.reindex(columns=["own_share", "spread"]))
        year, known = PERIODS_A_YEAR[view.frequency], quotable(rows.loc[[POOLED]] if pooled else rows).index
        later = min(
            2 * year - 1 if is_multiplier else year, max(known.get_level_values("horizon"), default=0)
        )
        return cls(view, is_multiplier, subject, measure, rows, sorted({0, int(later)}))

    @property
    def pooled(self) -> bool:
        return POOLED in self.rows.index

    @property
    def noun(self) -> tuple[str, str]:
        """What the units are, in the singular and the plural."""
        units = self.at(0).index
        if units.str.startswith("US-").all():
            return "state", "states"
        return ("country", "countries") if all(self.view.place(u) != u for u in units) else ("unit", "units")

    def when(self, horizon: int) -> str:
        return (self.view.over if self.is_multiplier else self.view.after)(horizon)

    def at(self, horizon: int) -> pd.DataFrame:
        """The units, without their average, from the lowest to the highest."""
        rows = self.rows.xs(horizon, level="horizon").drop(POOLED, errors="ignore")
        return rows.sort_values("estimate", na_position="first", kind="stable")

    def average(self, horizon: int) -> pd.Series:
        return self.rows.loc[POOLED, horizon]

    def apart(self, horizon: int) -> list[str]:
        """The reliable units whose band leaves out the average, or zero if they are not pooled."""
        rows, middle = quotable(self.at(horizon)), self.average(horizon)["estimate"] if self.pooled else 0
        return list(rows.index[(rows["lower"] > middle) | (rows["upper"] < middle)])

    def named(self, unit: str) -> str:
        """Such as `the average multiplier of purchases`."""
        if unit == POOLED:
            return f"the average {self.subject}"
        return f"the {self.subject}" + (f" in {self.view.place(unit)}" if self.view.several else "")

    def numbers(self, *more: str) -> pd.DataFrame:
        """What an exhibit's file holds, with those of `more` columns that there are."""
        return self.rows.filter(
            ["estimate", "lower", "upper", CORRECTED, "alone", "own_share", *more]
        ).reset_index()

    def values(self, unit: str) -> str:
        return listed([f"{quoted(self.rows.loc[unit, h])} {self.when(h)}" for h in self.horizons])


def _picked(rows: pd.DataFrame, key: dict[str, str]) -> pd.DataFrame:
    for name, value in key.items():
        rows = rows[rows[name] == value] if name in rows else rows
    return rows.reindex(columns=rows.columns.union(["horizon"], sort=False)).set_index(["unit", "horizon"])


def brief(view: ResultView, found: Summary) -> Summary:
    """The average, and how far the units can be told apart."""
    compared = Comparison.of(view)
    assert compared is not None
    rows, (judged, evidence) = compared.at(compared.horizons[-1]), verdict(compared)
    answer = (
        f"{view.sample(POOLED)}, with {view.method.band}s in brackets. The average "
        f"{compared.subject} is {compared.values(POOLED)}. {judged}: {evidence}."
    )
    if len(alone := rows["quotable_alone"].dropna()) and len(shrunk := quotable(rows)["estimate"]):
        ranges = [f"{number(values.min())} to {number(values.max())}" for values in (alone, shrunk)]
        answer += (
            f" Alone, their estimates run from {ranges[0]}; shrunk toward the average, from {ranges[1]}."
        )
    if pd.notna(share := rows["own_share"].mean()):
        answer += f" On average {share:.0%} of each comes from its own data."
    across = f"{len(rows)} {compared.noun[1]}"
    return replace(
        found,
        answer=answer,
        plain_answer=f"Across {across}, {compared.named(POOLED)} is {compared.values(POOLED)}. {judged}.",
        numbers=numbers(compared, POOLED),
        headline_exhibit="figure_ranking",
        sketch=sketch(compared, POOLED, "Average"),
        multipliers=[
            replace(one, economy=f"Average of {across}") if one.unit == POOLED else one
            for one in found.multipliers
        ],
        labels=found.labels
        | {view.method.name: "Pooled: the average, and each unit shrunk", POOLED: "Average"},
    )


def verdict(compared: Comparison) -> tuple[str, str]:
    """Whether pooled units differ at the later horizon, and the clause that shows it."""
    late = compared.horizons[-1]
    count, apart = (
        len(quotable(compared.at(late))),
        [compared.view.place(unit) for unit in compared.apart(late)],
    )
    how = "can hardly be told apart" if 3 * len(apart) <= count else "can be told apart only in part"
    among = f"{count}" if count == len(compared.at(late)) else f"{count} with a reliable estimate"
    some = f"{len(apart) or 'none'} of the {among} {'has' if len(apart) < 2 else 'have'}"
    named = f" ({listed(apart)})" if 0 < len(apart) <= MANY_UNITS else ""
    return (
        f"The {compared.noun[1]} {'differ' if 2 * len(apart) > count else how}",
        f"{compared.when(late)}, {some} a band that leaves out the average{named}",
    )


def numbers(compared: Comparison, lead: str) -> list[Headline]:
    """The leading unit's at the later horizon and on impact, and then the other units' at the later one."""
    view, late = compared.view, compared.horizons[-1]
    rows = compared.rows.assign(unit=compared.rows.index.get_level_values("unit"))

    def headline(unit: str, horizon: int, **about: Any) -> Headline:
        quantity = f"{compared.named(unit)} {compared.when(horizon)}"
        return view.headline(quantity, rows.loc[unit, horizon], **about)

    found = [headline(lead, horizon) for horizon in compared.horizons[::-1]]
    for unit in sorted(set(compared.at(late).index) - {lead}):
        label = f"{view.place(unit)}, shrunk, {compared.when(late)}" if compared.pooled else ""
        found.append(headline(unit, late, leads=False, label=label))
    return [one for one in found if pd.notna(one.estimate)]


def sketch(compared: Comparison, unit: str, label: str) -> Sketch:
    """One path, since the ranking cannot be read when it is small."""
    path = compared.rows.loc[unit].dropna(subset="estimate")
    return Sketch(capitalised(compared.named(unit)), compared.view.after_the_shock, [Curve.of(label, path)])


def tables(view: ResultView) -> Iterator[Table]:
    if compared := Comparison.of(view):
        yield by_unit(compared)
    notes = [note for note in view.estimates.notes if note.warning]
    if any(note.kind == OF_UNITS for note in notes):
        warned = sorted({(note.unit, note.text) for note in notes if note.unit not in ("", POOLED)})
        rows = pd.DataFrame(warned, columns=["unit", "warning"])
        texts = [text.removeprefix(f"{unit}: ") for unit, text in rows.to_numpy()]
        table = view.table("warnings", "Warnings about single units", rows, rows.assign(warning=texts))
        yield replace(table, specs=(), notes=())


def by_unit(compared: Comparison) -> Table:
    view = compared.view
    order = ([POOLED] if compared.pooled else []) + list(compared.at(compared.horizons[-1]).index[::-1])
    display = pd.DataFrame({"unit": [view.place(unit) for unit in order]}, order)
    for horizon in compared.horizons:
        rows = compared.rows.xs(horizon, level="horizon")
        display[compared.when(horizon)] = rows.apply(with_band, axis=1)
        if "alone" in rows:
            doubtful = rows["alone"].notna() & rows["quotable_alone"].isna()
            alone = rows["alone"].map(number)
            display[f"alone, horizon {horizon}"] = alone.mask(doubtful, alone + DAGGER)
            display[f"own data, horizon {horizon}"] = rows["own_share"].map("{:.0%}".format, "ignore")
    numbers = compared.numbers("spread", "reliable", "lowest", "highest")
    notes = [view.in_brackets]
    if "alone" in compared.rows:
        notes.append(
            "'Alone' is the unit's estimate without pooling, and 'own data' the weight that it gets."
        )
    table = view.table(
        "units",
        f"{capitalised(compared.subject)}, by {compared.noun[0]}",
        numbers[numbers["horizon"].isin(compared.horizons)],
        display.astype(object).fillna("").reset_index(drop=True),
        notes,
    )
    return replace(table, units=(POOLED,)) if len(view.diagnostics) > MANY_UNITS else table
