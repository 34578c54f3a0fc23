"""The ways in which one period is written."""

import calendar
import re
from typing import Literal, NamedTuple


class Written(NamedTuple):
    form: Literal["Y", "Q", "M", "part", "fraction", "date", "day_month", "serial"]
    """A `part` is a quarter or a month (1999:1), and `day_month` has the two in an unknown order."""
    year: str
    first: int = 0
    second: int = 0


_MONTH_NAMES = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
_MONTHS = {name[:size]: n for n, name in enumerate(_MONTH_NAMES, start=1) for size in (3, 4, 9)}
_Y4 = r"(?P<y>(?:1[5-9]|2[01])\d\d)"
_Y = r"'?(?P<y>(?:1[5-9]|2[01])\d\d|\d\d)"
_GAP = r"[ ,/:._-]*"
_TIME = r"(?:[ t]\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m|z|utc|[+-]\d\d:?\d\d)?)?"
_NAME = r"(?P<name>[a-z]{3,9})"
_FORMS = [
    (form, re.compile(pattern, re.ASCII))
    for form, pattern in (
        ("Q", rf"{_Y}{_GAP}q ?0?(?P<a>[1-4])"),
        ("Y", rf"(?:fy ?|yr)?{_Y4}(?:[.,]0+|a| \[yr\d+\])?"),
        ("M", rf"{_Y4}-(?P<a>0[1-9]|1[0-2])"),
        ("M", rf"{_Y}{_GAP}m ?(?P<a>0?[1-9]|1[0-2])"),
        ("Q", rf"q(?P<a>[1-4]){_GAP}{_Y}"),
        ("Q", rf"(?P<a>[1-4])q{_GAP}{_Y}"),
        ("Q", rf"{_Y4}[ :.-]+(?P<roman>i{{1,3}}|iv)"),
        ("fraction", rf"{_Y4}[.,](?P<a>25|50?|75)0*"),
        ("part", rf"{_Y4}[ :/.-](?P<a>0?[1-9]|1[0-2])"),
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
        ("serial", r"(?P<a>[1-7]\d{4})(?:[.,]0+)?"),
    )
]


def recognise(label: str) -> Written | None:
    """What a label says by itself. The rest of its column settles what it leaves open."""
    if len(label) > 40:
        return None
    text = " ".join(label.lower().replace("\u2013", "-").replace("\u2212", "-").split()).removesuffix("e0")
    for form, pattern in _FORMS:
        if match := pattern.fullmatch(text):
            parts = match.groupdict()
            if "name" in parts:
                parts["a"] = _MONTHS.get(parts["name"])
                if parts["a"] is None:
                    continue
            if "roman" in parts:
                parts["a"] = ("i", "ii", "iii", "iv").index(parts["roman"]) + 1
            return Written(form, parts.get("y", ""), int(parts.get("a", 0)), int(parts.get("b", 1)))  # type: ignore[arg-type]
    return None


def is_date(year: int, month: int, day: int) -> bool:
    return 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]
