"""Full-time, full-year workers from ACS one-year person files, read in chunks under each year's coding."""

import csv
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fiscalflow.errors import DataError
from fiscalflow.models.arrays import Array

CHUNK_ROWS = 50_000

LEVELS = {"hours": 4, "age": 20, "education": 5, "citizenship": 4, "race": 9}
OMITTED = {"hours": 1, "age": 8, "education": 2, "citizenship": 0, "race": 0}
"""40-49 hours, aged 40-44, some college, born in the US, white."""

_COLUMNS = {
    "state": ("ST", "STATE"),
    "adjustment": ("ADJINC", "ADJUST"),
    "weeks": ("WKWN", "WKW"),
    "weight": ("PWGTP",),
    "age": ("AGEP",),
    "citizenship": ("CIT",),
    "schooling": ("SCHL",),
    "race": ("RAC1P",),
    "status": ("ESR",),
    "hours": ("WKHP",),
    "wages": ("WAGP",),
    "business": ("SEMP",),
}
_EMPLOYED = (1, 2, 4, 5)  # civilian or armed forces, at work or not
_BAND_MIDPOINTS = np.array([np.nan, 51.0, 48.5, 43.5, 33.0, 20.0, 7.0])
_RECODED = 2008
"""From this year weeks come in six bands (until WKWN, in 2019) and schooling has 24 codes, not 16."""


@dataclass(frozen=True)
class Workers:
    fips: np.ndarray
    log_wage: Array
    """Of wage and business income an hour, in the survey year's dollars."""
    factors: np.ndarray
    """(worker, factor): level numbers, in the order of `LEVELS`."""
    weights: Array


def read_workers(path: Path, year: int, chunk_rows: int = CHUNK_ROWS) -> Iterator[Workers]:
    """Employed people with positive earnings, at least 30 hours a week and at least 48 weeks a year."""
    try:
        with zipfile.ZipFile(path) as bundle:
            members = sorted(name for name in bundle.namelist() if name.lower().endswith(".csv"))
            if not members:
                raise ValueError("it holds no CSV file")
            for member in members:
                yield from _read_member(bundle, member, year, chunk_rows)
    except (zipfile.BadZipFile, zlib.error, EOFError, csv.Error, ValueError) as error:
        raise DataError(
            f"{path} cannot be read as ACS person records of {year}: {error}. Replace it with the Census "
            "Bureau's file for that year."
        ) from None


def _read_member(bundle: zipfile.ZipFile, member: str, year: int, chunk_rows: int) -> Iterator[Workers]:
    with bundle.open(member) as file:
        header = next(csv.reader([file.readline(100_000).decode("utf-8-sig", "replace")]), [])
    spelled, names = {name.strip().upper(): name for name in header}, {}
    for meaning, options in _COLUMNS.items():
        found = [spelled[option] for option in options if option in spelled]
        if not found:
            raise ValueError(f"it has no column {' or '.join(options)}")
        names[found[0]] = meaning
    banded, most_weeks = year >= _RECODED and "WKWN" not in spelled, 0.0
    with bundle.open(member) as file:
        for chunk in pd.read_csv(
            file, usecols=list(names), dtype=float, skipinitialspace=True, chunksize=chunk_rows
        ):
            people = chunk.rename(columns=names)
            most_weeks = max(most_weeks, people["weeks"].max())
            yield _workers(people, year, banded)
    if not banded and most_weeks < len(_BAND_MIDPOINTS):
        raise ValueError("weeks worked are absent or in bands, but that year counts them from 1 to 52")


def _workers(people: pd.DataFrame, year: int, banded: bool) -> Workers:
    people = people[people["status"].isin(_EMPLOYED) & (people["hours"] >= 30) & (people["weeks"] > 0)]
    steps = (9, 10, 13, 14, 17) if year < _RECODED else (16, 18, 21, 22, 25)
    ranges = {
        "weeks": 6 if banded else 52,
        "schooling": steps[-1] - 1,
        "citizenship": 5,
        "race": 9,
        "age": 99,
    }
    for name, most in (ranges | {"state": 72, "weight": np.inf, "adjustment": np.inf}).items():
        bad = people[name][~((people[name] > 0) & (people[name] <= most))]
        if not bad.empty:
            raise ValueError(
                f"row {bad.index[0] + 2} has {_COLUMNS[name][-1]} {bad.iloc[0]:g}, which is not a code of "
                f"that year"
            )
    weeks = _BAND_MIDPOINTS[people["weeks"].to_numpy(dtype=int)] if banded else people["weeks"].to_numpy()
    # The bulk files write the factor 1.018237 as 1018237.
    factor = people["adjustment"].where(people["adjustment"] < 100, people["adjustment"] / 1e6)
    earnings = ((people["wages"].fillna(0) + people["business"].fillna(0)) * factor).to_numpy()
    kept = (weeks >= 48) & (earnings > 0)
    people = people[kept]
    factors = [
        np.digitize(people["hours"], (40, 50, 60)),
        people["age"] // 5,
        np.digitize(people["schooling"], steps[:-1]),
        np.digitize(people["citizenship"], (3, 4, 5)),
        people["race"] - 1,
    ]
    return Workers(
        people["state"].to_numpy(dtype=int),
        np.log(earnings[kept] / (weeks[kept] * people["hours"].to_numpy())),
        np.column_stack(factors).astype(int),
        people["weight"].to_numpy(),
    )
