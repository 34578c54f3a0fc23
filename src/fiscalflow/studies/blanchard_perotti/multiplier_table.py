"""The table of cumulative and present-value multipliers, which the paper does not print."""

import pandas as pd

from fiscalflow.studies.blanchard_perotti.results import (
    QUARTERS,
    Results,
)
from fiscalflow.studies.blanchard_perotti.specification import TRENDS
from fiscalflow.studies.blanchard_perotti.tables import TREND_NOTE, Content


def multipliers(results: Results, suffix: str) -> Content:
    rows = []
    kinds = {"_cumulative": "Cumulative", "_present_value": "Present value"}
    shocks = {"spending": "Spending", "tax": "Net taxes", "adjusted_tax": "Adjusted taxes"}
    for trend, shock, kind in ((t, s, k) for s in shocks for t in TRENDS for k in kinds):
        path = results.path(trend + suffix + kind, shock).reindex(QUARTERS.values())
        labels = {"Trend": trend.upper(), "Instrument": shocks[shock], "Multiplier": kinds[kind]}
        rows.append((labels, dict(zip(QUARTERS, path.itertuples(), strict=True))))
    frame = [
        labels
        | {"Quarter": cell.Index + 1, "Estimate": cell.estimate, "Lower": cell.lower, "Upper": cell.upper}
        for labels, cells in rows
        for cell in cells.values()
    ]
    display = [
        labels
        | {
            k: f"{c.estimate:z.2f} ({c.lower:z.1f}, {c.upper:z.1f})"
            for k, c in cells.items()
            if pd.notna(c.estimate)
        }
        for labels, cells in rows
    ]
    return {
        "frame": pd.DataFrame(frame),
        "display": pd.DataFrame(display),
        "specs": results.specs(suffix),
        "notes": (
            multiplier_note(results),
            f"Quarter 1 is the impact. In brackets: the {results.band('percentile')}.",
            TREND_NOTE,
        ),
    }


def multiplier_note(results: Results) -> str:
    return (
        "GDP's summed response over the instrument's own; present values discount at "
        f"{results.settings.discount_rate:g}% a year. Adjusted taxes leave out the automatic response "
        "to GDP. A ratio stops where its denominator's band reaches zero."
    )
