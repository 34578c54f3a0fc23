"""The scoring rule of docs/scorecard.md. Decimal arithmetic keeps a value on a limit inside it."""

import math
from decimal import Decimal

from fiscalflow.report.published import Published
from fiscalflow.results.summary import Score

MATCH, CLOSE, DIFFERS, NOT_COMPARABLE = VERDICTS = ("match", "close", "differs", "not_comparable")


def is_number(value: float | None) -> bool:
    return value is not None and math.isfinite(value)


def verdict(published: Published, ours: Score) -> str:
    if ours.estimate is None or not is_number(ours.estimate) or not ours.comparable:
        return NOT_COMPARABLE
    if published.kind == "sign":
        return _on_sign(published.text, ours.estimate, ours.lower, ours.upper)
    estimate, ends = Decimal(str(ours.estimate)), published.values
    if published.kind == "number":
        return _on_number(ends[0], estimate)
    if ends[0] <= estimate <= ends[1]:
        return MATCH
    nearer = min(ends, key=lambda end: abs(end - estimate))
    return DIFFERS if _on_number(nearer, estimate) == DIFFERS else CLOSE


def _on_number(published: Decimal, estimate: Decimal) -> str:
    distance = abs(estimate - published)
    last_digit = Decimal(1).scaleb(int(published.as_tuple().exponent))
    for outcome, share, digits in ((MATCH, "0.05", "0.5"), (CLOSE, "0.25", "1.5")):
        if distance <= max(Decimal(share) * abs(published), Decimal(digits) * last_digit):
            return outcome
    return DIFFERS


def _on_sign(sign: str, estimate: float, lower: float | None, upper: float | None) -> str:
    includes_zero = lower is not None and upper is not None and lower <= 0 <= upper
    if sign == "0":
        return MATCH if includes_zero else DIFFERS
    if not (estimate > 0 if sign == "+" else estimate < 0):
        return DIFFERS
    return CLOSE if includes_zero else MATCH
