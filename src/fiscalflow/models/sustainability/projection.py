"""Debt, balances, interest and output under a path of structural effort, for many cases at once.

Ratios are in percent of GDP, rates in percent and shares are fractions. Year 0 is T, the one before the plan.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fiscalflow.models.arrays import Array

Stress = Literal["lower_spb", "adverse_r_g", "financial_stress"]
Paths = dict[str, Array]
"""Each is (year, case)."""

DEFICIT_LIMIT = -3.05  # 3% of GDP, as it is rounded
_RESILIENCE_LIMIT = -1.55
_STRUCTURAL_FLOOR_FROM = 2028
_NO_STEP = 1e-4


@dataclass(frozen=True)
class Economy:
    """What is known at T, and the baseline without consolidation. Arrays are by year, from T."""

    year: int
    baseline_growth: Array
    potential_growth: Array
    inflation: Array
    short_rate: Array
    long_rate: Array
    maturing_share: Array
    """mu: of long-term debt, each year."""
    net_ageing_cost: Array
    one_offs: Array
    other_flows: Array
    exchange_factor: Array
    debt_ratio: float
    spb: float
    output_gap: float
    implicit_rate: float
    implicit_rate_next: float
    semi_elasticity: float
    short_share_start: float
    short_share_new: float
    primary_expenditure: float
    edp: float
    """1 under an excessive deficit procedure."""
    headline_balance_before: float
    headline_balance: float
    structural_balance: float
    interest: float


@dataclass(frozen=True)
class OutputModel:
    """What a step costs in output. Either may differ by case, along its last axis."""

    multiplier: Array | float = 0.75
    """m in the Commission's rule, under which the whole output gap closes three years after the last step."""
    losses: Array | None = None
    """In its place psi, (years since the step, case): the percent of output that a lasting point costs."""


def project(
    economy: Economy, steps: Array, output: OutputModel, stress: Stress | None = None, floors: bool = False
) -> Paths:
    """Every year of the economy's paths.

    Args:
        steps: a, (year of the plan, case): the rises in the structural primary balance. No rows is no plan.
        stress: A test that starts in the year after the plan.
        floors: Raise a step where the deficit or the structural balance calls for more.
    """
    e, (end, cases), years = economy, steps.shape, len(economy.inflation)
    p: Paths = {name: np.full((years, cases), np.nan) for name in COLUMNS}
    primary = e.headline_balance + e.interest
    start = {
        "step": 0,
        "growth": e.baseline_growth[0],
        "primary_balance": primary,
        "short_share": e.short_share_start,
    }
    for name, value in (vars(e) | start).items():
        if name in p and np.ndim(value) == 0:
            p[name][0] = value
    p["nominal_growth"][0] = (100 + e.baseline_growth[0]) * (1 + e.inflation[0] / 100) - 100
    d, b, gap, share = p["debt_ratio"], p["headline_balance"], p["output_gap"], p["short_share"]
    potential, actual = 1.0, np.full(cases, 1 + e.output_gap / 100)
    unadjusted, counter, renewed = actual, np.zeros(cases), np.zeros(cases)
    for t in range(1, years):
        worse = 0.5 if stress == "adverse_r_g" and t > end else 0.0
        dearer = (
            1 + 0.06 * np.maximum(d[end] - 90, 0) if stress == "financial_stress" and t == end + 1 else worse
        )
        short, long, prices = e.short_rate[t] + dearer, e.long_rate[t] + dearer, 1 + e.inflation[t] / 100
        baseline, trend = e.baseline_growth[t] - worse, e.potential_growth[t] - worse
        if t == 1:
            rate = np.full(cases, e.implicit_rate_next)
            on_long = (rate - share[0] * short) / (1 - share[0])
        else:
            on_long = on_long + renewed * (long - on_long)
            rate = share[t - 1] * short + (1 - share[t - 1]) * on_long

        before = b[t - 2] if t > 1 else e.headline_balance_before
        p["edp"][t] = p["edp"][t - 1] * (np.minimum(b[t - 1], before) <= DEFICIT_LIMIT)
        step = (
            steps[t - 1]
            if t <= end
            else np.full(cases, -0.25 if stress == "lower_spb" and t <= end + 2 else 0.0)
        )
        p["baseline_interest"][t] = d[t - 1] * rate / (100 + baseline) / prices
        p["step"][t] = step = _floored(step, p, t, e.year + t, end) if floors and t <= end else step

        potential, last, was = potential * (1 + trend / 100), actual, counter
        if output.losses is None:
            counter = np.where(np.abs(step) > _NO_STEP, 4, np.maximum(was - 1, 0))
            carry = np.where(was == 4, 2 / 3 * gap[t - 1], np.where(was == 3, gap[max(t - 2, 0)] / 3, 0))
            moving = np.where(
                (counter > 1) & (was > 1), potential * (1 + carry / 100), last * (1 + baseline / 100)
            )
            actual = np.where(counter == 1, potential, moving - last * output.multiplier * step / 100)
        else:
            unadjusted = unadjusted * (1 + baseline / 100)
            actual = unadjusted - potential / 100 * (output.losses[:t] * p["step"][t:0:-1]).sum(axis=0)
        growth = actual / last * prices
        gap[t], p["growth"][t], p["nominal_growth"][t] = (
            100 * (actual / potential - 1),
            100 * (actual / last - 1),
            100 * (growth - 1),
        )

        p["spb"][t] = p["spb"][t - 1] + step
        structural = p["spb"][t] - (e.net_ageing_cost[t] - e.net_ageing_cost[end] if t > end else 0)
        p["implicit_rate"][t], p["interest"][t] = rate, (interest := d[t - 1] * rate / 100 / growth)
        p["primary_balance"][t] = primary_balance = structural + e.semi_elasticity * gap[t] + e.one_offs[t]
        b[t], p["structural_balance"][t] = primary_balance - interest, structural - interest
        d[t] = d[t - 1] / growth - b[t] + e.other_flows[t]
        p["net_expenditure_growth"][t] = trend + e.inflation[t] - 100 * step / e.primary_expenditure
        share[t], renewed = _maturities(e, t, d[t - 1] * e.exchange_factor[t] / growth, d[t], share[t - 1])
    return p


COLUMNS = (
    *("debt_ratio", "spb", "step", "primary_balance", "headline_balance", "structural_balance", "interest"),
    *(
        "implicit_rate",
        "growth",
        "nominal_growth",
        "output_gap",
        "net_expenditure_growth",
        "short_share",
        "edp",
    ),
    "baseline_interest",
)


def _floored(step: Array, p: Paths, t: int, year: int, plan_years: int) -> Array:
    """The deficit's benchmark comes first. The resilience safeguard counts only if that raises nothing."""
    benchmark = np.full(len(step), 0.5)
    if year >= _STRUCTURAL_FLOOR_FROM:  # it is then on the structural balance, so interest must be made up
        benchmark += p["baseline_interest"][t] - p["baseline_interest" if t > 1 else "interest"][t - 1]
    excessive = (p["edp"][t - 1] == 1) & (p["headline_balance"][t - 1] <= DEFICIT_LIMIT) & (benchmark > step)
    resilient = np.maximum(step, 0.4 if plan_years <= 4 else 0.25)
    return np.where(
        excessive, benchmark, np.where(p["structural_balance"][t - 1] <= _RESILIENCE_LIMIT, resilient, step)
    )


def _maturities(e: Economy, t: int, old: Array, debt: Array, share: Array) -> tuple[Array, Array]:
    """s and w: the short-term share of debt, and the share of long-term debt that is new this year.

    A fall in nominal debt comes out of what matures. Once debt is paid off, its shares stay as they were.
    """
    need, due_short, due_long = debt - old, share * old, e.maturing_share[t] * (1 - share) * old
    with np.errstate(divide="ignore", invalid="ignore"):
        rolled, new = np.nan_to_num(np.clip(1 + need / (due_short + due_long), 0, 1)), np.maximum(need, 0)
        short = rolled * due_short + e.short_share_new * new
        renewed = (rolled * due_long + (1 - e.short_share_new) * new) / (debt - short)
        owed = (old > 0) & (debt > 0)
        return np.where(owed, short / debt, share), np.where(owed, renewed, 0)


def decomposition(economy: Economy, p: Paths) -> Paths:
    """The change in the debt ratio, and the parts that add up to it beside `interest`."""
    carried = np.roll(p["debt_ratio"], 1, axis=0) / (100 + p["nominal_growth"])
    carried[0] = np.nan
    return {
        "debt_change": np.diff(p["debt_ratio"], axis=0, prepend=np.nan),
        "primary_deficit": -p["primary_balance"],
        "growth_effect": -carried * p["growth"],
        "inflation_effect": -carried * (p["nominal_growth"] - p["growth"]),
        "other_flows": np.broadcast_to(economy.other_flows[:, None], carried.shape),
    }
