"""Lining up a column of numbers that are already text, such as `-0.78* (5)`, on the decimal point."""

import re
from collections.abc import Sequence

_NUMBER = re.compile(
    r"([(\[<>≤≥]? ?[-+\N{MINUS SIGN}]?(?:\d+(?:,\d{3})*|∞))"
    r"((?:\.\d+)?(?:e[-+]?\d+)?[%*†)\]]*(?: ?[(\[][^()\[\]]{1,20}[)\]][*†]*)?)"
)
_MINUS = re.compile(r"(?<![\w)\]%*-])-(?=\.?[\d∞])")
_LONGEST_WORDS = 16


def split_number(cell: str) -> tuple[str, str] | None:
    """What comes before a number's decimal point, and the rest with its stars or bracket. None for words."""
    match = _NUMBER.fullmatch(cell)
    return (match[1], match[2]) if match else None


def is_numeric(column: Sequence[str]) -> bool:
    """Whether a column is numbers, apart from blanks and a few short words."""
    filled = {cell for cell in column if cell}
    words = [cell for cell in filled if not split_number(cell)]
    return 2 * len(words) <= len(filled) and all(len(word) <= _LONGEST_WORDS for word in words)


def longest_tail(column: Sequence[str]) -> str:
    """The widest text from a decimal point on, for which every number of the column leaves room."""
    tails = (parts[1] for cell in column if (parts := split_number(cell)))
    return max(tails, key=lambda tail: (len(tail), sum(map(tail.count, "-MW"))), default="")


def needs_room(tail: str, longest: str) -> bool:
    """Digits are all equally wide, so only a tail of another shape must be padded."""
    return re.sub(r"\d", "0", tail) != re.sub(r"\d", "0", longest)


def true_minus(text: str) -> str:
    """Hyphens that are signs become minus signs."""
    return _MINUS.sub("\N{MINUS SIGN}", text)
