"""A sample that is much shorter than most of its variables."""

from collections.abc import Mapping

import pandas as pd

from fiscalflow.notes import Note
from fiscalflow.periods import PERIODS_A_YEAR
from fiscalflow.periods import Span as Span
from fiscalflow.words import listed

_SHARE_LOST = 0.1


def shortened(spans: Mapping[str, Span], first: pd.Period, last: pd.Period, accept: str) -> Note | None:
    """What cuts the sample to `first`-`last`, if it loses over a year and a tenth of what half the rest have.

    Args:
        spans: Each variable's first and last period, inside any limits that the user set.
        accept: How to accept the shorter sample.
    """
    middle = (len(spans) - 1) // 2
    if len(spans) < 2:
        return None
    start = min(first, sorted(span[0] for span in spans.values())[middle])
    end = max(last, sorted((span[1] for span in spans.values()), reverse=True)[middle])
    possible, actual = end.ordinal - start.ordinal + 1, last.ordinal - first.ordinal + 1
    if possible - actual <= max(_SHARE_LOST * possible, PERIODS_A_YEAR[first.freqstr[0]]):
        return None
    causes = [f"'{name}' starts in {a}" for name, (a, _) in spans.items() if a == first > start]
    causes += [f"'{name}' ends in {b}" for name, (_, b) in spans.items() if b == last < end]
    return Note(
        f"{listed(causes)}, which shortens the sample to {actual} periods, {first} to {last}. "
        f"Other variables have {possible}, {start} to {end}.",
        "short_sample",
        f"Supply the missing values, or {accept}",
    )
