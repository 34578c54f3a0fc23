"""What can be said only once every unit is in: where pooled paths stop, and whether logs are near percent."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from statistics import median_low

import pandas as pd

from fiscalflow.methods.pooling.combine import SCENARIOS
from fiscalflow.notes import Note
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.names import FAR_FROM_PERCENT, LOG_POINTS, OUTPUT, POOLED
from fiscalflow.results.unit_record import UnitRecord


def within_pooled_limits(out: UnitRecord, by_unit: Mapping[str, Mapping[str, float]]) -> Estimates:
    """What was recorded of the units together. Each keeps its own limits, and the average has the median."""
    limits = {(unit, name): at for unit, own in by_unit.items() for name, at in own.items()}
    for name in dict.fromkeys(name for _, name in limits):
        limits[POOLED, name] = median_low(own[name] for own in by_unit.values() if name in own)
    found = out.recorder.finish().within(limits)
    rows = found.details.get(SCENARIOS, pd.DataFrame(columns=["unit", "scenario", "reliable"]))
    stopped = rows[(rows["unit"] == POOLED) & rows["reliable"].eq(False)]
    verdicts = [
        Note(
            f"{'The plan' if title == 'scenario' else title} cannot be relied on for the average from "
            f"horizon {own['horizon'].min()} on, as for half of the units or more.",
            "plan_limit",
            spec=out.spec,
            warning=True,
            unit=POOLED,
            topic=SCENARIOS,
        )
        for title, own in stopped.groupby("scenario", sort=False)
    ]
    return replace(found, notes=[*found.notes, *verdicts])


def in_log_points(found: Estimates, logs: Collection[str]) -> Estimates:
    """A variable whose log moves so far that percent would be another number is not said to be in percent."""

    def relabelled(rows: pd.DataFrame, is_log: pd.Series) -> pd.DataFrame:
        is_log &= rows["measure"] == "percent"
        far = rows.loc[is_log & (rows["estimate"].abs() >= FAR_FROM_PERCENT), "variable"]
        return rows.assign(measure=rows["measure"].mask(is_log & rows["variable"].isin(far), LOG_POINTS))

    responses, details = found.responses, dict(found.details)
    if logs and len(responses):
        responses = relabelled(responses, responses["variable"].isin(logs))
    if (rows := details.get(SCENARIOS)) is not None:
        details[SCENARIOS] = relabelled(rows, (rows["role"] == OUTPUT) | rows["variable"].isin(logs))
    return replace(found, responses=responses, details=details)
