"""Lists and numbers in words."""

import difflib
import math
from collections.abc import Iterable

_FEW = 4


def listed(words: Iterable[str], most: int | None = None, last: str = "and") -> str:
    """Such as `a, b and c`, or with `most=2`, `a, b and 3 more`."""
    items = list(words)
    if most is not None and len(items) > most:
        items = [*items[:most], f"{len(items) - most:,} more"]
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def a_few(items: Iterable[object]) -> str:
    """Periods or places for a message, such as `1990, 1991, 1992, 1993 and 6 more, to 1999`."""
    words = [str(item) for item in items]
    return listed(words, _FEW) + (f", to {words[-1]}" if len(words) > _FEW else "")


def in_quotes(names: Iterable[str], most: int | None = None, last: str = "and") -> str:
    """Such as `'a' and 'b'`."""
    return listed((f"'{name}'" for name in names), most, last)


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence to follow another, with the name that a misspelt one may mean. Empty if none is near."""
    near = difflib.get_close_matches(name, known, n=1)
    return f" Did you mean '{near[0]}'?" if near else ""


def counted(count: int, noun: str) -> str:
    """Such as `1 period` or `3 periods`."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def number(value: float) -> str:
    """Two decimals, or two significant digits of what is smaller. Rounding error is zero."""
    if math.isnan(value):
        return ""
    return "0.00" if abs(value) < 1e-12 else f"{value:.2f}" if abs(value) >= 0.095 else f"{value:#.2g}"
