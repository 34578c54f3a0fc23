"""Plans that have dates, placed among the periods of a scenario or a forecast."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from fiscalflow.config.validation import validate
from fiscalflow.errors import ConfigError
from fiscalflow.methods.plans import Plan
from fiscalflow.models.errors import ModelError
from fiscalflow.periods import FREQUENCY_NAMES, frequency_of, parse_periods
from fiscalflow.sources.user_files.frame_periods import by_period, has_periods, period_column

_LONGEST_WAIT = 1000


def is_dated(given: Any) -> bool:
    return isinstance(given, pd.Series) and has_periods(given.index)


def plan_of(given: Any, frames: Mapping[str, pd.DataFrame]) -> Plan:
    """A plan from Python. Dated Series become paths from a `start`, free in periods that they lack."""
    nested = isinstance(given, Mapping) and isinstance(given.get("paths"), Mapping | pd.DataFrame)
    plan = dict(given) if nested else {"paths": given}
    paths, frequency = plan["paths"], next(iter(frames.values())).index.freqstr[0]
    if isinstance(paths, pd.DataFrame) and (column := period_column(paths)):
        paths = paths.set_index(column)
    paths = {name: pd.Series(path) if isinstance(path, Mapping) else path for name, path in paths.items()}
    dated = {name: _by_period(name, path, frequency) for name, path in paths.items() if is_dated(path)}
    if dated:
        if len(dated) < len(paths) or plan.get("start"):
            raise ConfigError(
                f"The path of '{next(iter(dated))}' has dates. Give every path dates and no 'start', or give "
                "them all as plain lists."
            )
        start = min(path.index[0] for path in dated.values())
        paths = {name: path.reindex(pd.period_range(start, path.index[-1])) for name, path in dated.items()}
        plan["start"] = str(start)
    return validate(Plan, plan | {"paths": paths}, "the scenario")


def _by_period(name: str, path: pd.Series, frequency: str) -> pd.Series:
    if isinstance(path.index, pd.DatetimeIndex) and len(path) == 1:  # one date has no frequency of its own
        path = path.set_axis(path.index.tz_localize(None).to_period(frequency))
    path = by_period(path.to_frame("value"), f"The path of '{name}'")["value"]
    _require_frequency(f"The path of '{name}'", path.index.freqstr[0], frequency)
    return path.loc[path.first_valid_index() :]


def _require_frequency(what: str, given: str, wanted: str) -> None:
    if given != wanted:
        raise ConfigError(
            f"{what} is {FREQUENCY_NAMES[given]}, and the data are {FREQUENCY_NAMES[wanted]}. Date it by the "
            "data's periods, with a value for each."
        )


def _start_of(plan: Plan, like: pd.Period) -> pd.Period:
    assert plan.start is not None
    _require_frequency(f"The plan's 'start', {plan.start},", frequency_of(plan.start), like.freqstr[0])
    return parse_periods([plan.start])[0]


def _from(first: pd.Period, plan: Plan) -> Plan:
    """The plan with horizon 0 in `first`. Until it starts its variables are free, so nothing moves."""
    wait = _start_of(plan, first).ordinal - first.ordinal if plan.start else 0
    if wait > _LONGEST_WAIT:
        raise ConfigError(f"The plan starts in {plan.start}, {wait:,} periods after {first}. Correct it.")
    paths = {name: (None,) * wait + path for name, path in plan.paths.items()}
    return plan.model_copy(update={"paths": paths, "start": str(first)})


def side_by_side(plans: Mapping[str, Plan], frames: Mapping[str, pd.DataFrame]) -> Mapping[str, Plan]:
    """Scenarios with one horizon 0: the period after the latest data, or an earlier one that a plan has."""
    after = max(frame.index[-1] for frame in frames.values()) + 1
    starts = [_start_of(plan, after) for plan in plans.values() if plan.start]
    return {name: _from(min(after, *starts), plan) for name, plan in plans.items()} if starts else plans


def in_forecast(plan: Plan, periods: pd.PeriodIndex) -> Plan:
    """The plan with horizon 0 in the first of a forecast's `periods`."""
    if not plan.start:
        return plan
    if not periods[0] <= (start := _start_of(plan, periods[0])) <= periods[-1]:
        remedy = "Leave out its past, or end the sample before it" if start < periods[0] else "Raise 'steps'"
        raise ModelError(
            f"The plan starts in {start}, and the forecast runs from {periods[0]} to {periods[-1]}. {remedy}."
        )
    return _from(periods[0], plan)
