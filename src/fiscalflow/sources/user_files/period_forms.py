"""The ways in which one period is written."""

import calendar
import datetime as dt
import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple


class Written(NamedTuple):
    form: Literal["Y", "Q", "M", "part", "fraction", "date", "day_month", "serial"]
    """A `part` is a quarter or a month (1999:1), and `day_month` has the two in an unknown order.
    A `fraction` of a year is counted in twelfths."""
    year: str
    first: int = 0
    second: int = 0


def _month_numbers(*languages: str) -> dict[str, int]:
    names = [(name, n) for language in languages for n, name in enumerate(language.split(), start=1)]
    return {name[:size]: n for name, n in names for size in (3, 4, 10) if name[:size] != "jui"}


_ENGLISH = _month_numbers(
    "january february march april may june july august september october november december"
)
_MONTHS = _ENGLISH | _month_numbers(
    "januar februar marz april mai juni juli august september oktober november dezember",
    "jan feb mrz",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
)
_ROMAN = ("i", "ii", "iii", "iv")
_SPANS = ("jan to mar", "apr to jun", "jul to sep", "oct to dec")
_RANGES = ("1-3", "4-6", "7-9", "10-12")
_RANGE = r"(?P<a>1- ?3|4- ?6|7- ?9|10-12)"
_QUARTER = r"(?:q|t|qtr|quart|quarter|quartal|trim|trimestre|vj|vierteljahr)\.?"
_NTH = r"(?P<a>[1-4]|i{1,3}|iv)(?:\.|st|nd|rd|th|er|e|eme|o)?"
_QUARTERS = (rf"{_QUARTER} ?0?(?P<a>[1-4]|i{{1,3}}|iv)", rf"{_NTH} ?{_QUARTER}")
_MATLAB_DAYS = 366  # its day 1 is in the year 0
_Y4 = r"(?P<y>(?:1[5-9]|2[01])\d\d)"
_Y = r"'?(?P<y>(?:1[5-9]|2[01])\d\d|\d\d)"
_GAP = r"[ ,/:._-]*"
_TIME = r"(?:[ t]\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m|z|utc|[+-]\d\d:?\d\d)?)?"
_NAME = r"(?P<name>[a-z]{3,10})"
_PROVISIONAL = re.compile(r"(?<=\d) ?\([apr]\)$")  # advance, provisional or revised, at the INE and INSEE
CODE_AND_LABEL = re.compile(r"\(([^\s()]+)\) (.+)")
"""As the OECD shows both: `(ESP) Spain`."""
_SCIENTIFIC_YEAR = re.compile(r"^(\d)\.(\d{3})(\d{4,})e\+0*3$")  # as MATLAB and numpy save it
_FORMS = [
    (form, re.compile(pattern, re.ASCII))
    for form, pattern in (
        ("Q", rf"{_Y}{_GAP}q ?0?(?P<a>[1-4])"),
        ("Y", rf"(?:fy ?|yr|annual )?{_Y4}(?:[.,]0+|a| \[yr\d+\])?"),
        ("M", rf"{_Y4}-(?P<a>0[1-9]|1[0-2])"),
        ("M", rf"{_Y}{_GAP}m ?(?P<a>0?[1-9]|1[0-2])"),
        ("Q", rf"q(?P<a>[1-4]){_GAP}{_Y}"),
        ("Q", rf"(?P<a>[1-4])q{_GAP}{_Y}"),
        ("Q", rf"{_Y4}[ :.-]+(?P<a>i{{1,3}}|iv)"),
        *(("Q", rf"{_Y4}{_GAP}{quarter}") for quarter in _QUARTERS),
        *(("Q", rf"{quarter}{_GAP}{_Y4}") for quarter in _QUARTERS),
        ("Q", rf"(?P<a>{'|'.join(_SPANS)}) {_Y4}"),
        ("Q", rf"{_Y4}/ ?{_RANGE}\.?"),
        ("Y", rf"{_Y4}/ ?1-12\."),
        ("fraction", rf"{_Y4}[.,](?P<decimals>5|1[3-9]|[2-9]\d|\d{{3,}})"),
        ("part", rf"{_Y4}[ :/.,-](?P<a>0?[1-9]|1[0-2])"),
        ("part", rf"{_Y4}(?P<a>0[1-9]|1[0-2])"),
        ("part", r"(?P<y>\d\d):(?P<a>[1-4])"),
        ("date", rf"{_Y4}[/.-](?P<a>\d\d?)[/.-](?P<b>\d\d?){_TIME}"),
        ("date", rf"{_Y4}(?P<a>0[1-9]|1[0-2])(?P<b>[0-3]\d)"),
        ("date", rf"(?P<b>\d\d?){_GAP}{_NAME}{_GAP}{_Y}{_TIME}"),
        ("date", rf"{_NAME}{_GAP}(?P<b>\d\d?)[ ,/-]+{_Y}{_TIME}"),
        ("date", rf"{_NAME}{_GAP}{_Y}"),
        ("date", rf"{_Y4}{_GAP}{_NAME}"),
        ("date", rf"(?P<a>0?[1-9]|1[0-2])[/-]{_Y4}"),
        ("day_month", rf"(?P<a>\d\d?)[/.-] ?(?P<b>\d\d?)[/.-] ?{_Y}{_TIME}"),
        ("date", r"(?P<matlab>(?:6[89]|7[0-4])\d{4})(?:[.,]0+)?"),
        ("serial", r"(?P<a>[1-7]\d{4})(?:[.,]0+)?"),
    )
]


def _plain(label: str) -> str:
    if not label.isascii():
        letters = unicodedata.normalize("NFD", label.replace("\u2013", "-").replace("\u2212", "-"))
        label = re.sub("[\u0300-\u036f\xb0\xba]", "", letters)
    return " ".join(label.lower().split())


@lru_cache(maxsize=4096)
def recognise(label: str) -> Written | None:
    """What a label says by itself. The rest of its column settles what it leaves open."""
    if len(label) > 40 or not re.search(r"\d\d", label):
        return None
    if both := CODE_AND_LABEL.fullmatch(label):
        return recognise(both[1]) if recognise(both[2]) else None
    text = _PROVISIONAL.sub("", _plain(label).removesuffix("e0")).replace(" de ", " ")
    text = _SCIENTIFIC_YEAR.sub(r"\1\2.\3", text)
    for form, pattern in _FORMS:
        if match := pattern.fullmatch(text):
            parts = match.groupdict()
            if "decimals" in parts:
                return _fraction(int(parts["y"]), parts["decimals"])
            if "matlab" in parts:
                return _matlab_date(int(parts["matlab"]))
            if "name" in parts:
                # A name such as gen10 or set20 is more likely a variable's.
                parts["a"] = (_ENGLISH if text.isalnum() and len(text) < 7 else _MONTHS).get(parts["name"])
                if parts["a"] is None:
                    continue
            return Written(form, parts.get("y", ""), _number(parts.get("a", 0)), int(parts.get("b", 1)))  # type: ignore[arg-type]
    return None


def _number(text: str | int) -> int:
    text = str(text).replace("- ", "-")
    named = (names.index(text) + 1 for names in (_ROMAN, _SPANS, _RANGES) if text in names)
    return next(named, 0) or int(text)


def _matlab_date(count: int) -> Written | None:
    """Only a month's first or last day: any other such number is more likely a value."""
    date = dt.date.fromordinal(count - _MATLAB_DAYS)
    return Written("date", str(date.year), date.month, date.day) if at_month_edge(date) else None


def _fraction(year: int, decimals: str) -> Written | None:
    """The start of a month, to the digits given. Sums of twelfths drift, as in 1983.9999999999998."""
    share = float(f"0.{decimals}")
    twelfths = round(12 * share)
    if abs(share - twelfths / 12) > max(0.7 * 10.0 ** -len(decimals), 2e-4):
        return None
    return Written("fraction", str(year + twelfths // 12), twelfths % 12)


@lru_cache(maxsize=4096)
def part_of_year(label: str) -> str | None:
    """A quarter or a month that is written without its year, as Q1 or M01."""
    text = _plain(label[:40])
    if months := re.fullmatch(rf"{_RANGE}\.", text):  # without the stop, it may be a class of ages or sizes
        return f"Q{_number(months['a'])}"
    text = text.removesuffix(".")
    if month := re.fullmatch(r"(?:m|month|monat) ?(0?[1-9]|1[0-2])", text, re.ASCII):
        return f"M{int(month[1]):02}"
    if text in _MONTHS:
        return f"M{_MONTHS[text]:02}"
    for pattern in (*_QUARTERS, r"(?P<a>i{1,3}|iv)"):
        if quarter := re.fullmatch(pattern, text):
            return f"Q{_number(quarter['a'])}"
    return None


def is_spelt_part(label: str) -> bool:
    """A month or a quarter in words. M1 may be money, and Q1 or IV a class of anything."""
    return bool(part_of_year(label)) and not re.fullmatch(r"(?i)[mqt] ?\d+|[iv]+\.?", label)


def year_of(label: str) -> str | None:
    written = recognise(label)
    return written.year if written and written.form == "Y" else None


def at_month_edge(date: dt.date) -> bool:
    """Whether it is a month's first or last day."""
    return 1 in (date.day, (date + dt.timedelta(1)).day)


def is_date(year: int, month: int, day: int) -> bool:
    return 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]
