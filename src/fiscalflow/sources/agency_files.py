"""Strict reading of agency files: tables with known columns, their cells, and zips of a bounded size."""

import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd

from fiscalflow.config.catalogue import Kind, Source
from fiscalflow.errors import DataError
from fiscalflow.periods import PERIODS_A_YEAR

ROW = ["unit", "period", "value"]
"""The columns that a provider's reader returns. It may add the `title` and `units` that the file states."""
NOT_STATED = "not stated by the provider"
MAX_MEMBER_BYTES = 2_000_000_000
_FILES_KEPT = 8

Content = TypeVar("Content")


class BadFile(DataError):
    """A file that cannot be read. With no `remedy`, a sound copy of it is all that is needed."""

    def __init__(self, problem: str, remedy: str = "") -> None:
        super().__init__(f"{problem}. {remedy or 'Correct the file or fetch it again'}.")
        self.problem, self.remedy = problem, remedy


def until_changed(read: Callable[..., Content]) -> Callable[..., Content]:
    """Keep what was read from the path that is its first argument, for the file's other series."""
    kept: dict[object, Content] = {}

    @wraps(read)
    def reading(path: Path, *others: object) -> Content:
        status = path.stat()  # not by path: a download is checked under a link to the stored file
        key = status.st_dev, status.st_ino, status.st_mtime_ns, status.st_size, others
        if key not in kept:
            if len(kept) >= _FILES_KEPT:
                del kept[next(iter(kept))]
            kept[key] = read(path, *others)
        return kept[key]

    return reading


def read_text_cells(file: Path, what: str, encoding: str = "utf-8-sig") -> pd.DataFrame:
    try:
        return pd.read_csv(file, dtype=str, keep_default_na=False, encoding=encoding)
    except ValueError as error:
        raise BadFile(f"{file} is not {what} ({str(error).strip()})") from None


def require_columns(table: pd.DataFrame, columns: Collection[str], where: object) -> None:
    for column in columns:
        if column not in table.columns:
            found = ", ".join(map(str, table.columns))[:200]
            raise BadFile(f"{where} has no column '{column}' (it has {found})")


@contextmanager
def open_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    """Damage found while the members are read is reported too. zipfile stops at the declared sizes."""
    try:
        with zipfile.ZipFile(path) as bundle:
            for member in bundle.infolist():
                if member.file_size > MAX_MEMBER_BYTES:
                    raise BadFile(
                        f"{path}: {member.filename} unpacks to {member.file_size / 1e6:,.0f} MB, above the "
                        f"limit of {MAX_MEMBER_BYTES / 1e6:,.0f} MB"
                    )
            yield bundle
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError) as error:
        raise BadFile(f"{path} cannot be read ({str(error).strip()})") from None


def only_member(bundle: zipfile.ZipFile, suffix: str) -> str:
    members = [name for name in bundle.namelist() if name.lower().endswith(suffix)]
    if len(members) != 1:
        raise BadFile(f"{bundle.filename} should hold one {suffix} file, not {len(members)}")
    return members[0]


def to_numbers(cells: pd.Series, missing: Collection[str], where: str) -> pd.Series:
    """Numbers, with NaN for the `missing` marks. The index says which cell is bad, if one is."""
    text = cells.str.strip()
    absent = text.isin(missing).to_numpy()
    bad = ~np.isfinite(pd.to_numeric(text, errors="coerce").to_numpy(dtype=float)) & ~absent
    if bad.any():
        raise BadFile(f"{where}, {text.index[bad][0]}: '{text[bad].iloc[0]}' is not a number")
    # astype rounds correctly, where to_numeric can be one bit off.
    return text.mask(absent).astype(float)


def values_in(rows: pd.DataFrame, cells: pd.Series, missing: Collection[str], where: str) -> pd.Series:
    """The same for a column of rows, whose `unit` and `period` say which cell is bad."""
    labelled = cells.set_axis(rows["unit"].astype(str) + " " + rows["period"])
    return to_numbers(labelled, missing, where).set_axis(rows.index)


def per_period(values: pd.Series, source: Source) -> pd.Series:
    """Apply the catalogue's scale, and turn a flow at annual rates into a flow per period."""
    return values * source.scale / (PERIODS_A_YEAR[source.frequency] if source.annual_rate else 1)


def false_zeros(rows: pd.DataFrame, kind: Kind | None, source: Source) -> pd.Series:
    """Which of the rows `unit, period, value` have a 0 that only holds the place of a missing value.

    A price or a count is never 0. Nor is a series that has no negative value and no run of zeros, between
    two values of 2 or more. A state may well not levy a tax, so the Census files' zeros stand.
    """
    zero = rows["value"] == 0
    if kind in ("price", "count") or not zero.any():
        return zero
    rows = rows.reset_index(drop=True).sort_values(["unit", "period"])
    values = rows.groupby("unit")["value"]
    lone = (values.shift() >= 2) & (values.shift(-1) >= 2)
    nears_zero = (
        ((rows["value"] <= 0) & ~(lone & (rows["value"] == 0))).groupby(rows["unit"]).transform("any")
    )
    return zero & ~nears_zero.sort_index().to_numpy() & (source.provider != "census")
