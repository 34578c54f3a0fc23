"""A column of periods or dates, as 1999, 1999Q1 or 1999-01."""

import datetime as dt
import re
from typing import NoReturn

import numpy as np
import pandas as pd

from fiscalflow.config.user_files import UserFile
from fiscalflow.errors import DataError
from fiscalflow.sources.user_files.counted_dates import as_dates
from fiscalflow.sources.user_files.grid import EXCEL_EPOCH, categories, shown
from fiscalflow.sources.user_files.period_forms import Written, at_month_edge, is_date, recognise

_MONTHS_IN = {"M": 1, "Q": 3, "Y": 12}
_LATE_IN_UTC = re.compile(r"(?i)[ t](?:1[3-9]|2\d):[03]0(?::00(?:\.0+)?)? ?(?:z|utc|\+00:?00)$")
HOW_TO_WRITE = "Write periods as 1999, 1999Q1, 1999-01 or 1999-01-31"


class PeriodError(DataError):
    """A label that gives no period. `fault` leaves out the setting of a file that would cure it."""

    def __init__(self, fault: str, setting: str = "") -> None:
        super().__init__(f"{fault} {setting}." if setting else fault)
        self.fault = fault


class PeriodReader:
    """Reads labels, which are indexed by their rows. Each distinct label is looked at once."""

    def __init__(
        self, labels: pd.Series, file: UserFile, where: str, epoch: dt.date = EXCEL_EPOCH, name: str = ""
    ) -> None:
        """`epoch` is the day that the file's format counts from, and `name` heads the labels' column."""
        self.file, self.where, self.epoch, self.rows = file, where, epoch, labels.index
        self.codes, distinct = pd.factorize(labels)
        self.labels: list[str] = distinct.tolist()
        self.written: list[Written] = []
        for number, label in enumerate(as_dates(self.labels, name, file, epoch, self._refuse)):
            self.written.append(recognise(label) or self._refuse(number, f"is not a period. {HOW_TO_WRITE}"))

    def read(self, series: np.ndarray, present: np.ndarray) -> pd.Series:
        """Every row's period, or nothing for a row that the file's `frequency` passes over.

        Dates take the frequency of the `present` values in their own `series`.
        """
        self._settle_years_with_fractions()
        self._settle_look_alikes()
        day_first, part = self._day_first(), self._months_in_part()
        placed = [self._place(number, day_first, part) for number in range(len(self.written))]
        months, days, spans = np.array(placed, dtype=np.int32).reshape(-1, 3)[self.codes].T
        dated = spans == 0
        picked = np.ones(len(spans), bool)
        if self.file.frequency:
            asked = _MONTHS_IN[self.file.frequency]
            picked = self._picked(asked, months, spans, series)
            spans = np.full_like(spans, asked)
        else:
            _widen_spaced_months(months, spans, series)
            if dated.any():
                spans[dated] = self._spacing(
                    months[dated], days[dated], series[dated], present[dated], self.codes[dated]
                )
        codes, periods = pd.factorize(((months - months % spans) * 16 + spans) * picked)
        labels = [_label(*divmod(period, 16)) if period else "" for period in periods.tolist()]
        return pd.Series(categories(labels, codes))

    def _picked(self, asked: int, months: np.ndarray, spans: np.ndarray, series: np.ndarray) -> np.ndarray:
        """Where years, quarters and months share a column, the rows of the frequency asked for.

        Shorter periods stand for the longer ones that they fall in, if there is only one in each.
        """
        picked = spans <= asked
        if not picked.any():
            self._refuse(self.codes[0], "is longer than the file's 'frequency'. Remove that setting")
        shorter = spans < asked
        if shorter.any() and (spans == asked).any():
            rows = pd.DataFrame({"series": series, "period": months // asked, "label": self.codes})
            rows = rows[picked].drop_duplicates()
            picked &= ~(shorter & np.isin(series, rows["series"][rows.duplicated(["series", "period"])]))
        return picked

    def _refuse(self, number: int, problem: str, setting: str = "") -> NoReturn:
        row = self.rows[np.argmax(self.codes == number)]
        raise PeriodError(f"{self.where}, row {row}: {shown(self.labels[number])} {problem}.", setting)

    def _of(self, *forms: str) -> dict[int, Written]:
        return {number: item for number, item in enumerate(self.written) if item.form in forms}

    def _settle_years_with_fractions(self) -> None:
        """1999.25 is the second quarter, and beside it 1999 is the first. 1999.1 is 1999:1, but beside
        1999.09 it is October."""
        fractions = self._of("fraction")
        dotted = {n: item for n, item in self._of("part").items() if self.labels[n][4:5] in ".,"}
        digits = {n: self.labels[n].lower().removesuffix("e0")[5:] for n in dotted}
        short = [n for n in dotted if len(digits[n]) == 1]
        if fractions and set(digits.values()) <= {"08"}:  # a twelfth, to two digits
            for number, item in dotted.items():
                self.written[number] = Written("fraction", item.year, 1)
            twelfths = {item.first for item in self._of("fraction").values()}
            if 6 in twelfths and twelfths <= {0, 6}:
                self._refuse(next(iter(fractions)), f"is not a period. {HOW_TO_WRITE}")
            form, months = (
                ("Y", 12) if twelfths == {0} else ("Q", 3) if twelfths <= {0, 3, 6, 9} else ("M", 1)
            )
            for number, item in self._of("fraction", "Y").items():
                self.written[number] = Written(form, item.year, item.first // months + 1)  # type: ignore[arg-type]
        elif not fractions and {digits[n] for n in short} == {"1"} and min(digits.values()) < "1":
            for number in short:
                self.written[number] = dotted[number]._replace(first=10)
        elif fractions or (short and max(item.first for item in dotted.values()) > 4):
            self._refuse(
                next(iter(dotted)), f"is unclear, since 1999.1 and 1999.10 are one number. {HOW_TO_WRITE}"
            )

    def _settle_look_alikes(self) -> None:
        """19991 and 19992 are quarters, not two days in 1954. 2001-02 and 2002-03 are not months."""
        serials = {number: divmod(item.first, 10) for number, item in self._of("serial").items()}
        years = {year for year, _ in serials.values()}
        if len(years) < len(serials) and all(1500 < y < 2200 and 1 <= q <= 4 for y, q in serials.values()):
            for number, (year, quarter) in serials.items():
                self.written[number] = Written("Q", str(year), quarter)
        parts = self._of("M", "part")
        if len(parts) > 1 and all(int(item.year) % 100 + 1 == item.first for item in parts.values()):
            self._refuse(next(iter(parts)), "looks like a fiscal year. Write the one year that it counts as")

    def _day_first(self) -> bool:
        if self.file.date_order:
            return self.file.date_order == "dmy"
        dates = self._of("day_month")
        day_first = any(item.first > 12 for item in dates.values())
        month_first = any(item.second > 12 for item in dates.values())
        if not month_first and all(self.labels[number].count(".") == 2 for number in dates):
            return True  # 01.04.1999 is written only where the day comes first
        if day_first == month_first:
            for number, item in dates.items():
                if item.first != item.second:
                    self._refuse(
                        number, "could have the day or the month first", "Set 'date_order' to dmy or mdy"
                    )
        return day_first

    def _months_in_part(self) -> int:
        """Whether 1999:1 is a month or a quarter. Years that all stop at 4 have quarters."""
        parts = self._of("part")
        if not parts or self.file.frequency == "M" or any(item.first > 4 for item in parts.values()):
            return 1
        if not self.file.frequency and len({item.year for item in parts.values()}) == 1:
            self._refuse(next(iter(parts)), "could be a quarter or a month", "Set 'frequency' to Q or M")
        return 3

    def _year(self, number: int) -> int:
        year, first = int(self.written[number].year), self.file.first_year
        if year >= 100:
            return year
        if first is None and 30 <= year < 40:
            self._refuse(
                number, f"could be in 19{year} or 20{year}", "Set 'first_year' to the file's first year"
            )
        first = first or 1940
        return first + (year - first) % 100

    def _place(self, number: int, day_first: bool, part: int) -> tuple[int, int, int]:
        """The month counted from year 0, the day, and the period's months: 0 for a date."""
        form, _, first, second = self.written[number]
        if form == "serial":
            date = self.epoch + dt.timedelta(first)
            if not self.file.frequency and not at_month_edge(date):
                self._refuse(
                    number, f"is {date} as an Excel date, inside a month", "If that is right, set 'frequency'"
                )
            return 12 * date.year + date.month - 1, date.day, 0
        year = self._year(number)
        if form in ("date", "day_month"):
            month, day = (second, first) if form == "day_month" and day_first else (first, second)
            if not is_date(year, month, day):
                self._refuse(
                    number, "is not a date. Correct it" + (", or 'date_order'" if form == "day_month" else "")
                )
            if not is_date(year, month, day + 1) and _LATE_IN_UTC.search(self.labels[number]):
                self._refuse(
                    number,
                    "could be the next month's first midnight in local time. Write dates without times",
                )
            return 12 * year + month - 1, day, 0
        span = part if form == "part" else _MONTHS_IN[form]
        return 12 * year + max(first - 1, 0) * span, 1, span

    def _spacing(
        self, months: np.ndarray, days: np.ndarray, series: np.ndarray, present: np.ndarray, codes: np.ndarray
    ) -> np.ndarray:
        """The months between each series' dates: 1, 3 or 12. A series of under three takes the file's."""
        if months.min() == months.max():
            self._refuse(
                codes[0], "could stand for a month, a quarter or a year", "Set 'frequency' to M, Q or Y"
            )
        dates = pd.DataFrame({"series": series, "month": months, "day": days, "code": codes})[present]
        dates = dates.drop_duplicates(["series", "month", "day"])
        crowded = dates.duplicated(["series", "month"]).to_numpy()
        if crowded.sum() > len(dates) / 2:
            self._refuse(
                dates["code"].to_numpy()[crowded][0],
                "is one of several dates in its month. Average daily or weekly data to months",
            )
        spacing = np.full(series.max() + 1, np.gcd.reduce(np.r_[months - months[0], 12]))
        observed = dates["month"].to_numpy()
        for name, rows in dates.groupby("series").indices.items():
            if len(rows) > 2:
                spacing[name] = np.gcd.reduce(np.r_[observed[rows] - observed[rows[0]], 12])
        spans = np.where(spacing == 12, 12, np.where(spacing % 3 == 0, 3, 1))[series]
        mid_year = present & (spans == 12) & ~np.isin(months % 12, (0, 11))
        if mid_year.any():
            self._refuse(
                codes[np.argmax(mid_year)],
                "is a yearly date that neither starts nor ends a calendar year",
                "Set 'frequency' to Y to count it in the year it falls in, or write the years themselves",
            )
        return spans


def _widen_spaced_months(months: np.ndarray, spans: np.ndarray, series: np.ndarray) -> None:
    """A series that lists only every third month is quarterly, and only Januaries or Decembers, yearly."""
    at = np.flatnonzero(spans == 1)
    if not len(at):
        return
    first, spacing = np.zeros((2, series.max() + 1), months.dtype)
    first[series[at]] = months[at]
    np.gcd.at(spacing, series[at], months[at] - first[series[at]])
    yearly = (spacing == 12) & np.isin(first % 12, (0, 11))
    wider = np.where(yearly, 12, np.where(spacing == 3, 3, 1))
    spans[at] = np.where(np.bincount(series[at], minlength=len(wider)) > 2, wider, 1)[series[at]]


def _label(month: int, span: int) -> str:
    year, within = divmod(month, 12)
    return (
        f"{year}" if span == 12 else f"{year}Q{within // 3 + 1}" if span == 3 else f"{year}-{within + 1:02}"
    )
