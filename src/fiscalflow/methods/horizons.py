"""Horizons as a list or a range. `[0, 8]` is easily meant as a range, but is two horizons."""

import re
from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import BeforeValidator

_RANGE = re.compile(r"\s*(\d+)\s*(?:-|\.\.|to)\s*(\d+)\s*")
_LAST = 1000


def _listed(given: Any) -> Any:
    """A range, with both ends included, may also be an item of a list."""
    if isinstance(given, list | tuple):
        return [horizon for item in given for horizon in (_range(item) or [item])]
    return _range(given) or ([given] if isinstance(given, int) else given)


def _range(given: Any) -> range | None:
    if isinstance(given, dict):
        ends: list[Any] = [given.get("start", given.get("from", 0)), given.get("end", given.get("to"))]
        known = set(given) <= {"start", "end"} or set(given) <= {"from", "to"}
    elif isinstance(given, str) and not given.strip().isdigit():
        match = _RANGE.fullmatch(given)
        ends, known = [int(end) for end in match.groups()] if match else [], bool(match)
    else:
        return None
    if not (known and all(isinstance(end, int) for end in ends) and 0 <= ends[0] <= ends[1] <= _LAST):
        raise ValueError(f"write a range as 0-8 or {{start: 0, end: 8}}, rising and ending by {_LAST}")
    return range(ends[0], ends[1] + 1)


Horizons = Annotated[tuple[int, ...], BeforeValidator(_listed)]


def gap_note(shock: str, variable: str, horizons: Sequence[int]) -> list[str]:
    first, last = min(horizons), max(horizons)
    if len(set(horizons)) > last - first:
        return []
    return [
        f"The sign of {variable} after the {shock} shock is imposed only at horizons "
        f"{', '.join(map(str, sorted(set(horizons))))}, and not in the gap between them. For every horizon, "
        f"give 'horizons' as the range \"{first}-{last}\"."
    ]
