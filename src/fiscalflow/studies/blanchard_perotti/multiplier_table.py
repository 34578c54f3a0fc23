"""The table of cumulative and present-value multipliers, which the paper does not print."""

from typing import Any

import pandas as pd

from fiscalflow.results.estimates import CORRECTED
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
        | ({"Bias-corrected": getattr(cell, CORRECTED)} if results.corrected else {})
        for labels, cells in rows
        for cell in cells.values()
    ]

    def text(cell: Any) -> str:
        corrected = f" [{getattr(cell, CORRECTED):z.2f}]" if results.corrected else ""
        return f"{cell.estimate:z.2f}{corrected} ({cell.lower:z.1f}, {cell.upper:z.1f})"

    display = [
        labels | {column: text(cell) for column, cell in cells.items() if pd.notna(cell.estimate)}
        for labels, cells in rows
    ]
    inside = " In square brackets: the multiplier corrected for bias." * results.corrected
    return {
        "frame": pd.DataFrame(frame),
        "display": pd.DataFrame(display),
        "specs": results.specs(suffix),
        "notes": (
            multiplier_note(results),
            f"Quarter 1 is the impact.{inside} In round brackets: the {results.ratio_band_name}.",
            TREND_NOTE,
        ),
    }


def multiplier_note(results: Results) -> str:
    return (
        "GDP's summed response over the instrument's own; present values discount at "
        f"{results.settings.discount_rate:g}% a year. Adjusted taxes leave out the automatic response "
        "to GDP. A ratio stops where its denominator's band reaches zero."
    )
