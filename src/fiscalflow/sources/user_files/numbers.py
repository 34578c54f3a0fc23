"""Numbers with a decimal point or comma, and with or without thousands separators."""

import re
from collections.abc import Callable, Sequence
from typing import NoReturn

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fiscalflow.config.user_files import UserFile
from fiscalflow.errors import DataError
from fiscalflow.progress import log
from fiscalflow.sources.user_files.grid import Grid, contains, shown

MISSING = (
    *("", ".", "..", "...", "\u2026", ":", "-", "--", "\u2013", "\u2014"),
    *("na", "n/a", "n.a.", "#n/a", "#na", "#nv", "<na>", "(na)", "(d)", "nd", "nan", "null", "none"),
    *("---", "....", ".....", "no data", "(nm)", "(l)", "(t)", "(s)", "(x)", "(*)", "***", "_"),
)
_SUFFIX = r"(?i:\pL{1,4}|[mb]illi\pL+|thousands?|per ?cent|prozent)"
NUMBER_LIKE = rf"^(?:=|[^\pL=]*\pN[^\pL=]*(?:[eE][+-]?[0-9]+%?)?(?:{_SUFFIX}[^\pL0-9]*)?$)"
"""A cell that is meant as a number, though perhaps a faulty one: not a label such as `EU (27 countries)`."""
DIGIT = r"\pN"
SENTENCE = r"(?:\pL{2}\S*\s.*){3}\pL{2}"
_WORDS = rf"\pL{{5}}|.=|{SENTENCE}"
# Eurostat's flags, which it writes in this order, and the BLS's (P) or (1).
# Not `m` or `bn`, which may be millions.
_LETTERS = r"(?:b?c?d?e?f?i?p?r?s?u?z?|n)"
_FLAG = rf"(?i)([0-9])(?: +{_LETTERS}(?:[@|][a-z])?| ?\({_LETTERS}\)|\([1-9]\))$"
_FLAGGED_GAP = r"^(?:: ?\(?[a-z@|]{1,5}\)?|- ?\([a-z1-9]\)|\.[a-z])$"  # Stata's are .a to .z
_CHUNK_CELLS = 500_000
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
    text = text.str.replace(_FLAG, r"\1", regex=True)
    return text.str.replace(r"^([+-]?)[$€£] ?| ?[%$€£]$", r"\1", regex=True).str.strip()


def is_missing(cells: pd.Series, file: UserFile) -> np.ndarray:
    lower = cells.str.lower()
    marked = lower.isin([*MISSING, *(mark.strip().lower() for mark in file.missing)])
    return marked.to_numpy(dtype=bool) | contains(lower, _FLAGGED_GAP)


def has_values(rows: Grid, columns: Sequence[int]) -> np.ndarray:
    """Which rows have a number, if only a faulty one. `2000=100` and a sentence with a date are none."""
    found = rows.having(columns, NUMBER_LIKE)
    rest = rows.rows(~found)
    found[~found] = (rest.matches(columns, DIGIT) & ~rest.matches(columns, _WORDS)).any(axis=0)
    return found


def read_numbers(
    cells: pd.Series, variables: pd.Series, file: UserFile, body: Grid, columns: Sequence[int], usual: str
) -> np.ndarray:
    """The cells' values, NaN where missing.

    Args:
        body, columns: Where the rest of the file's values are, as further evidence of the decimal mark.
        usual: The mark that files of this layout have, if that is known.
    """

    def refuse(bad: np.ndarray, problem: str) -> NoReturn:
        at = int(np.argmax(bad))
        cell = f"{shown(cells.iloc[at])} in '{variables.iloc[at]}'"
        raise DataError(f"{body.where}, row {cells.index[at]}: {cell} {problem}.")

    def marks_elsewhere() -> list[str]:
        found, step = set(), max(_CHUNK_CELLS // len(columns), 1)
        for start in range(0, len(body), step):
            rest = _tidied(body.rows(slice(start, start + step)).block(columns).drop_duplicates())
            point, comma = (_matches(rest, _written_with(mark)) for mark in ".,")
            found |= {mark for mark, proof in ((".", point & ~comma), (",", comma & ~point)) if proof.any()}
        return list(found)

    absent = is_missing(cells, file)
    text = cells.mask(absent, "0")
    plain = file.decimal == "." or (file.decimal is None and body.delimiter == "," and usual != ",")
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
        if body.delimiter == ",":
            usual = "" if usual == "," else "."  # the agency's mark may have changed with the delimiter
        decimal = file.decimal or _decimal_mark(
            text, fits, variables, body.where, usual, marks_elsewhere, refuse
        )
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
    values = np.where(absent | np.isin(values, marks), np.nan, values)
    if (bare := _bare_shares(values, cells.str.endswith("%").to_numpy(dtype=bool), variables)).any():
        refuse(bare, "has no percent sign or format, though other values have. Give them all one format")
    return values


def _bare_shares(values: np.ndarray, percent: np.ndarray, variables: pd.Series) -> np.ndarray:
    """Numbers such as 0.186 among percentages such as 18.5%, which may be a hundred times too small."""
    if not percent.any():
        return percent
    sizes, groups = pd.Series(np.abs(values)), pd.factorize(variables)[0]
    usual = sizes.where(percent).groupby(groups).transform("median")
    return (~percent & (sizes > 0) & (sizes < np.maximum(1, usual / 10))).to_numpy()


def _decimal_mark(
    text: pd.Series,
    fits: dict[str, np.ndarray],
    variables: pd.Series,
    where: str,
    usual: str,
    marks_elsewhere: Callable[[], list[str]],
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
        marks = marks_elsewhere()
        if usual == "." and not with_comma.any() and marks != [","]:
            marks = ["."]
        elif usual == "," and not marks:
            marks = [","]
            if (unclear & ~with_comma).any():
                log.warning(
                    "%s: the point in %s is read as a thousands separator, as the agency writes it. If it is "
                    "a decimal mark, set the file's 'decimal'.",
                    where,
                    shown(text[unclear & ~with_comma].iloc[0]),
                )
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
