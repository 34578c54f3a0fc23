"""The European Commission's workbook of prior guidance on a member's debt, read by its labels."""

import re
import warnings
import zipfile
from collections.abc import Sequence
from functools import lru_cache
from itertools import dropwhile, takewhile
from pathlib import Path
from typing import Any

import pandas as pd

from fiscalflow.errors import DataError
from fiscalflow.fingerprints import file_digest

_INPUT, _BASELINE, _RESULTS = "Input data", "Baseline NFPC", "Criteria results"
_SCENARIOS = {
    "adjustment": "Adjust. no safeguard",
    "financial_stress": "Financial stress",
    "lower_spb": "Lower SPB",
    "adverse_r_g": "Adverse (r-g)",
}
_STATA = "Per memo - STATA results"
_PATHS = {
    "baseline_growth": (_BASELINE, "Actual GDP (real)", "Growth rate"),
    "potential_growth": (_INPUT, "Potential GDP", "Growth rate"),
    "inflation": (_BASELINE, "GDP deflator"),
    "short_rate": (_BASELINE, "Short-term interest rate"),
    "long_rate": (_BASELINE, "Long-term interest rate"),
    "maturing_share": (_BASELINE, "Share of long-term debt that matures"),
    "one_offs": (_BASELINE, "One-off and other"),
    "exchange_factor": (_BASELINE, "Exchange rate composite"),
}
"""A name -> its sheet, and the starts of the labels that lead down to its row."""
_UP_TO_THE_PLAN = {
    "debt_ratio": (_BASELINE, "Gross debt"),
    "spb": (_BASELINE, "Structural primary balance"),
    "output_gap": (_BASELINE, "Output gap", "Output gap"),
    "headline_balance": (_BASELINE, "Headline balance"),
    "structural_balance": (_BASELINE, "Structural balance"),
    "interest": (_BASELINE, "(2.1) Interest expenditure"),
    "short_share_start": (_BASELINE, "Share of short-term debt in total"),
    "edp": (_INPUT, "Subject to an excessive deficit"),
}
_NUMBERS = {
    "multiplier": "Fiscal multiplier",
    "semi_elasticity": "Budget balance semi-elasticity",
    "short_share_new": "Share of short-term debt in total",
    "primary_expenditure": "Share of primary expenditure",
}
_ENTERED = {
    "debt_ratio": "Debt",
    "spb": "Structural primary balance",
    "long_rate": "Long-term nominal interest rate (T+10",
    "short_rate": "Short-term nominal interest rate (T+10",
    "inflation": "GDP deflator (national currency) (T+10",
}
"""Where the inputs' sheet has a value at T, or one that a path must reach."""
_ROUNDING = 0.02
_FAN = {10: "50th and 10th", 30: "50th and 30th", 70: "70th and 50th", 90: "90th and 50th"}
_PROJECTED_YEARS = 17


def is_workbook(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as parts:
        names = parts.read("xl/workbook.xml").decode() if "xl/workbook.xml" in parts.namelist() else ""
    return f'name="{_BASELINE}' in names


def read_workbook(path: Path) -> pd.DataFrame:
    """Tidy rows. Single numbers are repeated in each year up to the one before the plan."""
    if not path.is_file():
        raise DataError(f"{path} does not exist. Correct the path.")
    if not is_workbook(path):
        raise DataError(
            f"{path} is not the Commission's workbook of prior guidance: it has no sheet '{_BASELINE}'. "
            "Download that from the country's fiscal surveillance page, or give a table of your own."
        )
    return _read(path, file_digest(path)).copy()


@lru_cache(maxsize=32)
def _read(path: Path, _digest: str) -> pd.DataFrame:
    book = _Book(path)
    start = int(book.number(_INPUT, "Last year before the adjustment"))
    ahead, past = range(start, start + _PROJECTED_YEARS + 1), range(start - 2, start + 1)

    def path_of(*where: str) -> pd.Series:
        return book.by_year(*where, needed=ahead).loc[past[0] : ahead[-1]]

    series = {name: path_of(*where) for name, where in _PATHS.items()}
    series["net_ageing_cost"] = path_of(_BASELINE, "Total ageing cost") - path_of(
        _BASELINE, "Property income"
    )
    series["other_flows"] = path_of(_BASELINE, "(3 ) Stock flow adjustments")
    series["other_flows"] += path_of(_BASELINE, "(2.4) Exchange rate effect")
    series |= {
        name: book.by_year(*where, needed=[start]).loc[past[0] : start]
        for name, where in _UP_TO_THE_PLAN.items()
    }
    _require_recalculated(book, series, start)
    rates = book.by_year(_INPUT, "Nominal implicit interest rate", needed=[start, start + 1])
    series["implicit_rate"] = rates.loc[past[0] : start + 1]
    numbers = {name: book.number(_INPUT, label) for name, label in _NUMBERS.items()}
    for percentile, words in _FAN.items():
        gaps = book.numbers(_INPUT, f"Difference between debt level in {words}", least=5)
        numbers |= {f"fan_{percentile}_{year}": gap for year, gap in enumerate(gaps[:5], start=1)}
    series |= {name: pd.Series(value, past) for name, value in numbers.items()} | _stored(book, start)
    rows = pd.concat(series, names=["variable", "period"]).dropna().rename("value").reset_index()
    country = str(book.cells(_INPUT, "Country")[0]).strip()
    unit = {"EL": "GR"}.get(country, country)
    return rows.assign(unit=unit, period=rows["period"].astype(str))[["unit", "period", "variable", "value"]]


def _require_recalculated(book: "_Book", series: dict[str, pd.Series], start: int) -> None:
    """The baseline follows from the inputs by formulas, which a script that edits them does not run."""
    for name, label in _ENTERED.items():
        if book.has(_INPUT, label):
            if name in _PATHS:
                entered, used = book.number(_INPUT, label), series[name]
            else:
                entered, used = book.by_year(_INPUT, label, needed=[start])[start], series[name][[start]]
            if (used - entered).abs().min() > _ROUNDING:
                raise DataError(
                    f"{book.path}, sheet '{_INPUT}', has {entered:g} for '{label}', which the sheet "
                    f"'{_BASELINE}' does not use. Open the workbook in a spreadsheet program, recalculate "
                    "and save it. If it has no formulas, give the changed inputs in a table of your own."
                )


def _stored(book: "_Book", start: int) -> dict[str, pd.Series]:
    """The Commission's own results, of which a workbook may lack some."""
    wanted: dict[str, tuple[str, ...]] = {"official_no_policy_change": (_BASELINE, _STATA, "Debt")}
    for name, sheet in _SCENARIOS.items():
        wanted[f"official_{name}_4"] = (sheet, _STATA, "Debt")
        wanted[f"official_{name}_7"] = (sheet, _STATA, "Debt", "Debt")
    found = {name: book.by_year(*where).loc[start:] for name, where in wanted.items() if book.has(*where)}
    lengths = (_RESULTS, "Table 5", "Number of years of adjustment")
    if book.has(*lengths, "Annual adjustment"):
        steps = zip(book.numbers(*lengths), book.numbers(*lengths, "Annual adjustment"), strict=False)
        found |= {
            f"official_dsa_step_{years:g}": pd.Series(step, [start])
            for years, step in steps
            if years in (4, 7)
        }
    for years, words in {4: "without", 7: "with"}.items():
        if book.has(
            *(where := (_RESULTS, f"Adjustment in a plan {words} extension", "Annual change in SPB"))
        ):
            found[f"official_steps_{years}"] = book.by_year(*where).loc[start + 1 : start + years]
    return found


def _plain(label: object) -> str:
    return re.sub(r"[^a-z0-9]", "", str(label).lower())


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool)


class _Book:
    def __init__(self, path: Path) -> None:
        import openpyxl  # slow to load, and every file is asked whether it is such a workbook

        self.path = path
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # of Excel's extensions, such as lists of choices
                book = openpyxl.load_workbook(path, read_only=True, data_only=True, keep_links=False)
                self._sheets = {
                    _plain(sheet.title): list(sheet.iter_rows(min_row=1, min_col=1, values_only=True))
                    for sheet in book
                }
            book.close()
        except Exception as error:  # openpyxl raises many kinds for a damaged file
            raise DataError(f"{path} cannot be read as a workbook ({error}). Download it again.") from None

    def _find(self, sheet: str, *labels: str) -> tuple[int, int] | None:
        """The row and column of the last label. Each is the first to start so, below the one before."""
        rows, row, column = self._sheets.get(_plain(sheet), []), -1, 0
        for label in map(_plain, labels):
            places = (
                (r, c)
                for r in range(row + 1, len(rows))
                for c, cell in enumerate(rows[r])
                if isinstance(cell, str) and _plain(cell).startswith(label)
            )
            if (place := next(places, None)) is None:
                return None
            row, column = place
        return row, column

    def has(self, sheet: str, *labels: str) -> bool:
        return self._find(sheet, *labels) is not None

    def _place(self, sheet: str, *labels: str, in_section: bool = False) -> tuple[int, int]:
        """A section ends with an empty row, and the next may have a row of the same name."""
        place = self._find(sheet, *labels)
        if place and in_section and (head := self._find(sheet, labels[0])):
            between = self._sheets[_plain(sheet)][head[0] : place[0]]
            place = place if all(any(cell is not None for cell in row) for row in between) else None
        if place is None:
            under = f" under '{labels[-2]}'" if len(labels) > 1 else ""
            raise DataError(
                f"{self.path}, sheet '{sheet}', has no row '{labels[-1]}'{under}. Use the workbook as the "
                "Commission published it, or copy its inputs to a table of your own."
            )
        return place

    def _lacking(self, sheet: str, label: str, row: int, what: str) -> DataError:
        return DataError(
            f"{self.path}, sheet '{sheet}', row {row + 1} ('{label}') has no {what}. Fill it in. If the "
            "cell holds a formula, open the workbook in a spreadsheet program and save it, which stores "
            "the results."
        )

    def cells(self, sheet: str, *labels: str) -> list[Any]:
        """The first run of filled cells to the right of a label. Lists and remarks may stand further on."""
        row, column = self._place(sheet, *labels)
        filled = dropwhile(lambda cell: cell is None, self._sheets[_plain(sheet)][row][column + 1 :])
        if not (found := list(takewhile(lambda cell: cell is not None, filled))):
            raise self._lacking(sheet, labels[-1], row, "value")
        return found

    def numbers(self, sheet: str, *labels: str, least: int = 1) -> list[float]:
        if len(found := [*map(float, takewhile(_is_number, self.cells(sheet, *labels)))]) < least:
            what = f"{least} numbers" if least > 1 else "number"
            raise self._lacking(sheet, labels[-1], self._place(sheet, *labels)[0], what)
        return found

    def number(self, sheet: str, label: str) -> float:
        return self.numbers(sheet, label)[0]

    def by_year(self, sheet: str, *labels: str, needed: Sequence[int] = ()) -> pd.Series:
        """A row's numbers, under the nearest row of years above it."""
        row, rows = self._place(sheet, *labels, in_section=bool(needed))[0], self._sheets[_plain(sheet)]
        years = next(filter(None, map(_years, reversed(rows[:row]))), {})
        cells = dict(enumerate(rows[row]))
        found = pd.Series(
            {year: cells[at] for at, year in years.items() if _is_number(cells.get(at))}, dtype=float
        )
        if absent := [year for year in needed if year not in found.index]:
            raise self._lacking(sheet, labels[-1], row, f"number for {absent[0]}")
        return found


def _years(cells: Sequence[Any]) -> dict[int, int]:
    """Column -> year, if the row is a header of years."""
    years = {at: int(cell) for at, cell in enumerate(cells) if _is_number(cell) and cell in range(1990, 2101)}
    return years if len(years) >= 4 and list(years.values()) == sorted(set(years.values())) else {}
