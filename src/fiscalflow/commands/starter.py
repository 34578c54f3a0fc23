"""A first study of a data file: a small recursive VAR that is known to run on it."""

import logging
import re
import unicodedata
import warnings
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pandas as pd
import yaml

from fiscalflow.errors import FiscalflowError
from fiscalflow.methods.recursive import Recursive
from fiscalflow.periods import frequency_of, parse_periods
from fiscalflow.sources.tidy import Reading
from fiscalflow.sources.user_files.areas import readings

NO_UNIT = "DATA"
_MOST_VARIABLES = 3
_MOST_TRIED = 12
_ROWS_FOR_A_LAG = 20
_RESERVED = ("panel", "unit", "period")


def starter_study(reading: Reading, entry: dict[str, Any]) -> list[str]:
    """A study's file, as lines. `entry` is the data file's path and settings."""
    rows = reading.rows.dropna()
    unit = rows.groupby("unit", sort=False).size().idxmax()
    frame = _longest_series(rows[rows["unit"] == unit], reading.variables)
    chosen, problem = _runnable(frame)
    own = reading.table.file.variables
    names = {label: _name(label, at) for at, label in enumerate(chosen.columns)}
    if len(set(names.values())) < len(names):
        names = {label: f"{name}_{at + 1}" for at, (label, name) in enumerate(names.items())}
    variables = {
        name: own[label].model_dump(exclude_defaults=True) if own else label for label, name in names.items()
    }
    entry = entry | {"variables": variables} | _unit_settings(reading, unit, entry)
    study = {
        "method": "recursive",
        "units": ["EA" if unit in entry.get("unit_names", ()) and readings(unit)[1] == "EA" else unit],
        "files": [entry],
        "sample": {"start": str(chosen.index[0]), "end": str(chosen.index[-1])},
        "variables": list(variables),
        "settings": {"lags": _lags(chosen)},
        "analyses": [],
    }
    advice = [
        "A starter study. Save it as config/studies/starter.yaml, and run:",
        "  fiscalflow run --data archive --archive . --study starter",
        "Its variables are only the first long ones, in levels. Choose your own, their order and transforms.",
        "It draws the responses only. Remove 'analyses' for the history, the shocks and more checks.",
    ]
    if problem:
        advice.append(f"It cannot be estimated on this file as it stands: {' '.join(problem.split())}")
    text = yaml.safe_dump(study, sort_keys=False, allow_unicode=True, default_flow_style=None, width=1000)
    return [f"# {line}" for line in advice] + text.rstrip("\n").split("\n")


def _longest_series(rows: pd.DataFrame, order: Collection[str]) -> pd.DataFrame:
    """The first variables among the longer half, at the frequency of the longest."""
    sizes = rows.groupby("variable", sort=False)["period"].agg(["size", "first"])
    frequencies = sizes["first"].map(frequency_of)
    alike = frequencies == frequencies[sizes["size"].idxmax()]
    long = set(sizes.index[alike & (2 * sizes["size"] > sizes["size"].max())])
    names = [name for name in order if name in long][:_MOST_TRIED]
    wide = rows[rows["variable"].isin(names)].pivot(index="period", columns="variable", values="value")
    periods = parse_periods(wide.index.tolist())
    return wide.set_axis(periods).reindex(pd.period_range(periods[0], periods[-1]))[names]


def _runnable(frame: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The first choice of variables that can be estimated, or else the first choice and why it cannot."""
    failures = []
    logger = logging.getLogger("fiscalflow")
    level = logger.level
    logger.setLevel(logging.ERROR)  # doubts about the trial are the study's to report
    try:
        for choice in _choices(frame):
            try:
                with warnings.catch_warnings(action="ignore"):
                    Recursive.model_validate({"lags": _lags(choice), "draws": 40}).fit(choice)
            except FiscalflowError as error:
                failures.append((choice, str(error)))
            else:
                return choice, ""
    finally:
        logger.setLevel(level)
    return failures[0]


def _choices(frame: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Neighbouring columns, fewer and fewer, over their longest stretch without a gap."""
    for count in range(min(_MOST_VARIABLES, frame.shape[1]), 0, -1):
        for first in range(frame.shape[1] - count + 1):
            columns = frame.iloc[:, first : first + count]
            whole = columns.notna().all(axis=1)
            if whole.any():
                stretch = np.cumsum(~whole)[whole]
                yield columns[whole][stretch == stretch.mode().iloc[-1]]


def _lags(frame: pd.DataFrame) -> int:
    usual = 1 if frequency_of(str(frame.index[0])) == "Y" else 4
    return max(1, min(usual, len(frame) // _ROWS_FOR_A_LAG))


def _name(label: str, place: int) -> str:
    letters = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode().lower()
    name = re.sub(r"[^a-z0-9]+", "_", letters)[:30].strip("_")
    return name if name[:1].isalpha() and name not in _RESERVED else f"x{place + 1}"


def _unit_settings(reading: Reading, unit: str, entry: dict[str, Any]) -> dict[str, Any]:
    """What a study must be told, and a reading of every unit need not."""
    euro_areas = [code for code in reading.rows["unit"].unique() if readings(code)[1] == "EA"]
    if unit in euro_areas and len(euro_areas) > 1:
        return {"unit_names": entry.get("unit_names", {}) | {unit: "EA"}}
    both = any(all(readings(label)) and unit in readings(label) for label in reading.cells.units)
    return {"areas": "states" if unit.startswith("US-") else "countries"} if both else {}
