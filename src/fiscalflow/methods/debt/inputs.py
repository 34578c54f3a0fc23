"""From a user's numbers by year to a complete, checked economy, with each assumption stated."""

from collections.abc import Mapping
from dataclasses import fields
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.errors import DataError
from fiscalflow.methods.debt.settings import BY_YEAR, PATHS, SHORT_NAMES, START
from fiscalflow.models.sustainability.projection import Economy
from fiscalflow.notes import Note
from fiscalflow.words import did_you_mean, listed

_USUAL_YEARS = 17
_CLOSING_YEARS, _GAP_CLOSED_BY, _OPEN_GAP = 3, 8, 0.5
_ROUNDED_BALANCES = 0.2
_DEFAULTS = {
    "output_gap": 0.0,
    "semi_elasticity": 0.5,
    "maturing_share": 0.1,
    "net_ageing_cost": 0.0,
    "one_offs": 0.0,
    "other_flows": 0.0,
    "exchange_factor": 1.0,
    "edp": 0.0,
}
_ANCHORS = ("inflation", "short_rate", "long_rate")
_FRACTIONS = {"debt_ratio": 2.5, "primary_expenditure": 1.0} | dict.fromkeys(
    ("baseline_growth", "potential_growth", "implicit_rate", "implicit_rate_next", *_ANCHORS), 0.1
)
"""A percentage that is always smaller than this, and is not zero, was meant as a fraction."""
_RANGES = {
    "debt_ratio": (0, 1000, "percent of GDP, such as 80"),
    "semi_elasticity": (0, 1.5, "a fraction, such as 0.5"),
    "exchange_factor": (0.1, 10, "a factor, which is 1 for no change"),
    "multiplier": (0, 5, "a number such as 0.75"),
    **dict.fromkeys(("short_share_start", "short_share_new"), (0, 0.99, "a fraction, such as 0.1")),
    "maturing_share": (0, 1, "a fraction, such as 0.1"),
    **dict.fromkeys(("baseline_growth", "potential_growth", "inflation"), (-50, 200, "percent a year")),
}


def by_year(paths: Any, start: Mapping[str, Any] | None, where: str) -> pd.DataFrame:
    """One table of every input. What `start` has goes in the year before the plan."""
    if not isinstance(start, Mapping | pd.Series | None) or isinstance(paths, str | PathLike):
        raise DataError(
            f"{where}: give 'paths' as a DataFrame, and 'start' as a mapping from names to numbers. To read "
            "a file, use DebtAnalysis.from_table."
        )
    start = dict(start if start is not None else {})
    table = pd.DataFrame(paths if paths is not None else {})
    if {"variable", "value"} <= set(table):
        if (
            table.duplicated(keys := [name for name in ("year", "variable") if name in table]).any()
            or len(keys) < 2
        ):
            raise DataError(f"{where}: give 'paths' one row for each year and variable, of one country.")
        table = table.pivot(index="year", columns="variable", values="value")
    table = table.set_index("year") if "year" in table else table
    years = pd.to_numeric(table.index.year if hasattr(table.index, "year") else table.index, errors="coerce")
    if years.has_duplicates or not ((years >= 1800) & (years <= 2300)).all():
        raise DataError(f"{where}: index 'paths' by year, with one row for each.")
    year = start.pop("year", None) or min(years, default=None)
    if year is None:
        raise DataError(f"{where}: with no 'paths', give 'start' the 'year' before the plan.")
    table = table.set_axis(years.astype(int)).astype(object)
    for name, value in start.items():
        if name in table and name in PATHS:
            raise DataError(f"{where}: '{name}' is in both 'paths' and 'start'. Keep one.")
        if name == "debt_ratio" and name in table and table[name][table.index > year].notna().any():
            raise DataError(f"{where}: 'paths' has debt ratios after {year}, which are results. Remove them.")
        table.loc[int(year), name] = value
    for name in map(str, table):
        if name not in BY_YEAR:
            near = did_you_mean(name, BY_YEAR)
            raise DataError(
                f"{where}: '{name}' is not an input.{near} They are: {', '.join([*PATHS, *START])}."
            )
    numbers = table.apply(pd.to_numeric, errors="coerce").astype(float)
    for at, column in np.argwhere((table.notna() & ~np.isfinite(numbers)).to_numpy()):
        raise DataError(
            f"{where}: '{table.columns[column]}' in {table.index[at]} is not a number. Correct it."
        )
    return numbers.sort_index()


def complete(table: pd.DataFrame, where: str) -> tuple[Economy, float, list[Note]]:
    """The economy, its multiplier, and what was assumed. A market anchor that was assumed is a warning.

    The year before the plan is the last that has a debt ratio.
    """
    table = table.dropna(axis=1, how="all")
    for short, name in SHORT_NAMES.items():
        if short in table and name in table:
            raise DataError(f"{where} has both '{short}' and '{name}', which mean the same. Keep one.")
    table = table.rename(columns=SHORT_NAMES)
    _require(where, ["debt_ratio"], table)
    year = int(table["debt_ratio"].last_valid_index())
    _refuse_forecasts(table, year, where)
    given, held = _paths(table, year, where)
    given |= {
        name: table.at[year, name] for name in START if name in table and pd.notna(table.at[year, name])
    }
    for name, source, at in (
        ("implicit_rate_next", "implicit_rate", 1),
        ("headline_balance_before", "headline_balance", -1),
    ):
        if name not in given and source in table and pd.notna(value := table[source].get(year + at)):
            given[name] = value
    if stray := [name for name in START if name in table and name not in given]:
        raise DataError(
            f"{where}: '{stray[0]}' has no value for {year}, the last year with a debt ratio. Fill it in."
        )
    _require(where, ["baseline_growth", "inflation", "implicit_rate"], given)
    _require(where, [] if "spb" in given else ["primary_balance"], given)
    _check_units(given, year, where)
    doubts = _contradicted_balance(given)
    assumed = _assume(given)
    notes = (
        [Note(f"These stay at their values of {year}: {listed(held)}.", "assumed", variables=tuple(held))]
        if held
        else []
    )
    notes += [
        Note(f"'{name}' is not given, and is taken as {words}.", "assumed", variables=(name,))
        for name, words in assumed.items()
    ]
    if anchors := [name for name in _ANCHORS[1:] if name in assumed]:
        notes.append(
            Note(
                f"No market rate is given for {listed(anchors)}, so new debt costs "
                f"{given[anchors[0]][0]:g}% for good. If market rates are higher, debt and the required "
                "step are understated.",
                "market_anchor",
                f"Give {listed(f'{name!r}' for name in anchors)} for each year, as forward rates imply them.",
                tuple(anchors),
                warning=True,
            )
        )
    economy = Economy(year, **{field.name: given[field.name] for field in fields(Economy)[1:]})
    return economy, float(given.get("multiplier", 0.75)), [*notes, *doubts, *_open_gap(economy)]


def _refuse_forecasts(table: pd.DataFrame, year: int, where: str) -> None:
    """The projection works these out, so a user's own path for them would be dropped."""
    for name in table.filter(START):
        if (last := table[name].last_valid_index()) > year + (name == "implicit_rate"):
            instead = {"implicit_rate": ", and give market rates as 'long_rate' and 'short_rate'"}
            instead |= dict.fromkeys(("spb", "primary_balance"), ", and give its changes as the plan's steps")
            raise DataError(
                f"{where}: '{name}' has values up to {last}, but the projection takes it from {year}, the "
                f"last year with a debt ratio. Remove the later ones{instead.get(str(name), '')}."
            )


def _contradicted_balance(given: Mapping[str, Any]) -> list[Note]:
    names = ("spb", "structural_balance", "interest")
    spb, structural, interest = (given.get(name, np.nan) for name in names)
    if not abs(structural + interest - spb) > _ROUNDED_BALANCES:
        return []
    text = f"'spb' is {spb:g}, but the structural balance and interest add up to {structural + interest:g}."
    return [Note(text, "contradiction", "Check the three, and their units.", names, warning=True)]


def _open_gap(economy: Economy) -> list[Note]:
    """The official rule takes output to its potential, so it credits any plan with closing such a gap."""
    drift = (100 + economy.baseline_growth[1:]) / (100 + economy.potential_growth[1:])
    ahead = drift[:_GAP_CLOSED_BY]
    if abs(gap := (100 + economy.output_gap) * ahead.prod() - 100) < _OPEN_GAP:
        return []
    text = (
        f"With no change of policy, the output gap is still {gap:.1f}% in {economy.year + len(ahead)}. The "
        "official rule closes it under any plan, so the difference between the two is not the plan's effect."
    )
    remedy = "Let 'baseline_growth' close the gap, and then equal 'potential_growth'."
    return [Note(text, "open_gap", remedy, ("baseline_growth", "potential_growth"), warning=True)]


def _require(where: str, names: list[str], given: Any) -> None:
    if absent := [f"'{name}'" for name in names if name not in given]:
        raise DataError(
            f"{where} lacks {listed(absent)}. The least that a projection needs is 'debt_ratio', "
            "'primary_balance' or 'spb', 'growth', 'inflation' and 'interest_rate'."
        )


def _paths(table: pd.DataFrame, year: int, where: str) -> tuple[dict[str, Any], list[str]]:
    """Every path from `year` on, and the names of those that have only that year and so are held."""
    paths = table.filter(PATHS).loc[year:]
    held = [name for name in paths if paths[name].last_valid_index() == year]
    ends = [paths[name].last_valid_index() or year for name in paths if name not in held]
    paths = paths.reindex(range(year, max(ends, default=year + _USUAL_YEARS) + 1))
    paths[held] = paths[held].ffill()
    for name, values in paths.items():
        if values.isna().any():
            raise DataError(
                f"{where}: '{name}' has no value for {listed(map(str, values.index[values.isna()]), 3)}. "
                f"Give it every year from {year} to {paths.index[-1]}, or only {year} to hold it there."
            )
    return {str(name): values.to_numpy() for name, values in paths.items()}, held


def _check_units(given: Mapping[str, Any], year: int, where: str) -> None:
    for name, value in given.items():
        values = np.atleast_1d(value)
        low, high, form = _RANGES.get(name, (-100, 100, "percent"))
        if (bad := (values < low) | (values > high)).any():
            raise DataError(
                f"{where}: '{name}' is {values[bad][0]:g} in {year + bad.argmax()}. Give it as {form}."
            )
        largest_from = np.maximum.accumulate(np.abs(values)[::-1])[::-1][: len(values) // 2 + 1]
        if (small := (largest_from > 0) & (largest_from < _FRACTIONS.get(name, 0))).any():
            at = small.argmax()
            raise DataError(
                f"{where}: '{name}' is {values[at]:g} in {year + at} and never much more, which looks like a "
                f"fraction. Give it in percent, as {100 * values[at]:g}. If it really is next to nothing, "
                "give 0."
            )
    if given.get("edp", 0) not in (0, 1):
        raise DataError(
            f"{where}: 'edp' is {given['edp']:g}. Give 1 under an excessive deficit procedure, or 0."
        )


def _assume(given: dict[str, Any]) -> dict[str, str]:
    """Fill in what is not given, and say how."""
    assumed, years = {}, len(given["inflation"])

    def take(name: str, value: Any, words: str = "") -> Any:
        if name not in given:
            given[name] = np.broadcast_to(value, years).astype(float) if name in PATHS else float(value)
            assumed[name] = words or f"{value:g}"
        return given[name]

    for name, value in _DEFAULTS.items():
        take(name, value)
    take("short_share_new", take("short_share_start", given.get("short_share_new", 0.1)))
    level = 100 + given["output_gap"] * np.clip(1 - (np.arange(years) - 1) / _CLOSING_YEARS, 0, 1)
    take(
        "potential_growth",
        (100 + given["baseline_growth"]) * np.append(1, level[:-1] / level[1:]) - 100,
        "the baseline's growth"
        + (
            ", except that the output gap closes in the three years after the next"
            if given["output_gap"]
            else ""
        ),
    )
    take("implicit_rate_next", given["implicit_rate"], "this year's implicit rate")
    take("long_rate", given["implicit_rate_next"], "the implicit rate")
    take("short_rate", given["long_rate"], "the long rate")
    passing = given["semi_elasticity"] * given["output_gap"] + given["one_offs"][0]
    spb = take(
        "spb",
        given.get("primary_balance", 0) - passing,
        "the primary balance less its cyclical part and one-offs",
    )
    interest = take(
        "interest",
        given["debt_ratio"] * given["implicit_rate"] / 100,
        "the debt ratio times the implicit rate",
    )
    take("structural_balance", spb - interest, "the structural primary balance less interest")
    balance = take(
        "headline_balance",
        given.get("primary_balance", spb + passing) - interest,
        "the primary balance less interest",
    )
    take("headline_balance_before", balance, "the same as a year later")
    take("primary_expenditure", np.nan, "unknown, so there is no path of net expenditure")
    return assumed
