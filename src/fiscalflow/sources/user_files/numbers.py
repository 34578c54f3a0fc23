"""Numbers with a decimal point or comma, and with or without thousands separators."""

import re
from collections.abc import Callable
from typing import NoReturn

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fiscalflow.config.user_files import UserFile
from fiscalflow.errors import DataError
from fiscalflow.sources.user_files.grid import Grid, shown

MISSING = (
    *("", ".", "..", "...", "\u2026", ":", "-", "--", "\u2013", "\u2014"),
    *("na", "n/a", "n.a.", "#n/a", "#na", "#nv", "<na>", "(na)", "(d)", "nd", "nan", "null", "none"),
)
_OTHER = {".": ",", ",": "."}
_EXPONENT = r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)[eE][+-]?\d+"
_EITHER = r"[+-]?[1-9]\d{0,2}[.,]\d{3}"
_PLAIN = r"[+-]?(?:\d+\.?\d*|\.\d+)"
_MARK = r"[+-]?\d+(?:[.,]\d\d?)?"


def _grouped(decimal: str) -> str:
    return rf"[+-]?[1-9]\d{{0,2}}(?:(?:[{_OTHER[decimal]}]\d{{3}})+|(?: \d{{3}})+)(?:[{decimal}]\d*)?"


def _written_with(decimal: str) -> str:
    return rf"(?:[+-]?(?:\d+[{decimal}]?\d*|[{decimal}]\d+)|{_grouped(decimal)})"


def _matches(text: pd.Series, pattern: str) -> np.ndarray:
    return text.str.fullmatch(pattern.replace(r"\d", "[0-9]")).to_numpy(dtype=bool)


def _tidied(cells: pd.Series) -> pd.Series:
    text = cells.str.replace("\u2212", "-").str.replace("[\xa0\u2009\u202f'\u2019]", " ", regex=True)
    return text.str.replace(r"^([+-]?)[$€£] ?| ?[%$€£]$", r"\1", regex=True).str.strip()


def read_numbers(
    cells: pd.Series, variables: pd.Series, grid: Grid, file: UserFile, all_cells: Callable[[], pd.Series]
) -> np.ndarray:
    """The cells' values, NaN where missing. `all_cells` gives the rest of the file's, as further evidence."""

    def refuse(bad: np.ndarray, problem: str) -> NoReturn:
        at = int(np.argmax(bad))
        cell = f"{shown(cells.iloc[at])} in '{variables.iloc[at]}'"
        raise DataError(f"{grid.where}, row {cells.index[at]}: {cell} {problem}.")

    absent = cells.str.lower().isin([*MISSING, *(mark.strip().lower() for mark in file.missing)]).to_numpy()
    text = cells.mask(absent, "0")
    plain = file.decimal == "." or (file.decimal is None and grid.delimiter == ",")
    if not (plain and _matches(text, _PLAIN).all()):
        if (formulas := text.str.startswith("=").to_numpy(dtype=bool)).any():
            refuse(formulas, "is a formula with no result yet. Open the file in a spreadsheet and save it")
        text = _tidied(text)
        exponent = _matches(text, _EXPONENT)
        fits = {mark: _matches(text, _written_with(mark)) | exponent for mark in _OTHER}
        if not (fits["."] | fits[","]).all():
            refuse(
                ~(fits["."] | fits[","]), "is not a number. Correct it, or list it under the file's 'missing'"
            )
        decimal = file.decimal or _decimal_mark(text, fits, variables, grid, all_cells, refuse)
        if not fits[decimal].all():
            refuse(
                ~fits[decimal], f"is not a number with the decimal mark '{decimal}'. Correct it, or 'decimal'"
            )
        text = text.where(exponent, text.str.replace(_OTHER[decimal], "").str.replace(" ", ""))
        text = text.str.replace(",", ".")
    # Arrow's cast rounds correctly, so a float that was written in full comes back to the bit.
    values = np.asarray(pc.cast(pa.array(text.str.removeprefix("+")), pa.float64()))
    if not np.isfinite(values).all():
        refuse(~np.isfinite(values), "is too large to be a number. Correct it")
    # A mark such as -999 also stands for -999.0, as a typed cell or a column of fractions has it.
    marks = [float(m.replace(",", ".")) for m in file.missing if re.fullmatch(_MARK, m.strip())]
    return np.where(absent | np.isin(values, marks), np.nan, values)


def _decimal_mark(
    text: pd.Series,
    fits: dict[str, np.ndarray],
    variables: pd.Series,
    grid: Grid,
    all_cells: Callable[[], pd.Series],
    refuse: Callable[[np.ndarray, str], NoReturn],
) -> str:
    only = {mark: fits[mark] & ~fits[other] for mark, other in _OTHER.items()}
    marks = [mark for mark in only if only[mark].any()]
    if len(marks) == 2:
        rare, common = sorted(marks, key=lambda mark: only[mark].sum())
        example = int(np.argmax(only[common]))
        refuse(
            only[rare],
            f"has another decimal mark than {shown(text.iloc[example])} in row {text.index[example]}. "
            "Use one throughout",
        )
    unclear = _matches(text, _EITHER)
    if not unclear.any():
        return marks[0] if marks else "."
    with_comma = unclear & text.str.contains(",", regex=False).to_numpy()
    if not marks:
        rest = _tidied(all_cells())
        point, comma = (_matches(rest, _written_with(mark)) for mark in ".,")
        marks = [mark for mark, proof in ((".", point & ~comma), (",", comma & ~point)) if proof.any()]
        if grid.delimiter == "," and not with_comma.any() and marks != [","]:
            marks = ["."]
    ask = 'could have a decimal mark or a thousands separator. Set the file\'s \'decimal\' to "." or ","'
    if len(marks) != 1:
        refuse(with_comma if with_comma.any() else unclear, ask)
    (decimal,) = marks
    # Among a variable's fractions and unseparated thousands, a lone 1,234 may be a slip for 1.234.
    as_thousands = with_comma if decimal == "." else unclear & ~with_comma
    if as_thousands.any():
        grouped = _matches(text, _grouped(decimal))
        unlike = _matches(text, rf"[+-]?(?:\d*[{decimal}]\d+|\d{{4,}})")
        doubtful = set(variables[unlike].unique()) - set(variables[grouped & ~unclear].unique())
        if (slips := as_thousands & variables.isin(doubtful).to_numpy()).any():
            refuse(slips, ask)
    return decimal
