"""Whether the data are in the units that the budget identity assumes."""

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.debt import Feedback
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var_design import VarDesign
from fiscalflow.notes import Note

_POSSIBLE_SHARES = (0.005, 0.8)
_LOW_SHARE = 0.14  # a quarter of the largest governments'
_HIGH_DEBT = 220
_FEWEST_YEARS = 6


def check_identity(design: VarDesign) -> list[Note | str]:
    """Refuse data whose deficits do not add up to their changes in debt. Returns warnings.

    Changes are summed over years, since stock-flow adjustments and seasons swamp single quarters.
    """
    debt, rows = design.carried, design.rows
    assert isinstance(debt, Feedback) and design.periods is not None
    identity, year = debt.identity, debt.identity.periods_per_year
    now, before, last = design.data[rows], design.data[rows - 1], debt.series[rows - 1]
    spending, revenue, output, prices, rate = (
        f"'{design.variables[at]}'"
        for at in (identity.spending, identity.revenue, identity.output, identity.prices, identity.rate)
    )
    if len({spending, revenue, output, prices, rate}) < 5:
        raise ModelError("'debt' needs five different variables: spending, revenue, output, prices and rate.")
    when = f"In {design.periods[rows[0]]} to {design.periods[rows[-1]]}"
    units = (
        f"Give {spending}, {revenue}, {output} and {prices} as logs of levels, not growth rates, with "
        f"'log_scale' to match (it is {identity.log_scale:g}). The three flows must be in the same units, "
        f"all or none at annual rates; '{debt.name}' in percent of annual GDP; and {rate} in percent a year."
    )
    gaps = np.median(now[:, [identity.spending, identity.revenue]] - now[:, [identity.output]], axis=0)

    def possible(scale: float) -> bool:
        low, high = np.log(_POSSIBLE_SHARES)
        return bool(((low < gaps / scale) & (gaps / scale < high)).all())

    shares, other = np.exp(np.minimum(gaps / identity.log_scale, 50)), 101 - identity.log_scale
    if not possible(identity.log_scale):
        raise ModelError(
            f"{when}, the budget identity reads {spending} as {shares[0]:.3g} times {output}, and {revenue} "
            f"as {shares[1]:.3g} times. {units}"
            + (f" They would fit with log_scale: {other:g}" if possible(other) else "")
        )
    with np.errstate(all="ignore"):
        parts = identity.step(0 * last, now, before), debt.series[rows] - last, design.adjustments
        block = year if len(rows) >= _FEWEST_YEARS * year else 1
        deficit, change, missed = (x[len(x) % block :].reshape(-1, block).sum(axis=1) for x in parts)
        slope, error = _slope(deficit + missed, deficit)
        ratio = np.sqrt(np.mean(missed**2) / np.mean(change**2))
    low, interest = shares[0] < _LOW_SHARE, np.median(np.abs(now[:, identity.rate]))
    inflation = 100 * year * np.mean((now - before)[:, identity.prices]) / identity.log_scale
    moves = f"'{debt.name}' moves by {slope:.2f} for each point of the deficit, where 1 is expected"
    misses = f"the budget identity misses the changes in '{debt.name}' by {ratio:.3g} times their size"
    fourfold = slope > 2 and slope - 1 > 1.5 * error if low else slope > 2.5 and slope - 1 > 4 * error
    faults = [
        (fourfold, f"{moves}, as when {output} alone is at annual rates"),
        (0.15 < slope < 0.35 and error < 0.05, f"{moves}, as when only some series are at annual rates"),
        (not ratio < 4, misses),
    ]
    doubts = [
        (low, f"{spending} is only {shares[0]:.0%} of {output}, as when that alone is at annual rates"),
        (np.median(last) > _HIGH_DEBT, f"'{debt.name}' is typically {np.median(last):.0f}% of annual GDP"),
        (not 0.15 < abs(inflation) < 100, f"{prices} gives inflation of {inflation:.2g}% a year"),
        (interest < 0.2, f"{rate} gives a cost of debt of {interest:.2g}% a year"),
        (not 0.4 < slope < 2.5 and abs(slope - 1) > 3.5 * error, moves),
        (ratio > 1.5, misses),
    ]
    if fault := next((text for holds, text in faults if holds), None):
        raise ModelError(f"{when}, {fault}. {units}")
    doubt = next((text for holds, text in doubts if holds), None)
    text = f"{when}, {doubt}. The response of debt may be wrong."
    return [Note(text, "debt_identity", units)] if doubt else []


def _slope(target: Array, regressor: Array) -> tuple[float, float]:
    """Beside a constant, with its standard error."""
    x, y = regressor - regressor.mean(), target - target.mean()
    slope = x @ y / (x @ x + 1e-300)
    return float(slope), float(np.sqrt(np.sum((y - slope * x) ** 2) / max(len(x) - 2, 1) / (x @ x + 1e-300)))
