"""Estimates in words."""

from collections.abc import Mapping

import pandas as pd

from fiscalflow.methods.run import POOLED
from fiscalflow.results.estimates import Estimates

Labels = Mapping[str, str]
"""Words for the names of variables and shocks."""


def with_band(row: pd.Series) -> str:
    """Such as `0.84 [0.61, 1.07]`."""
    estimate, lower, upper = (number(row[column]) for column in ("estimate", "lower", "upper"))
    return estimate if pd.isna(row["lower"]) else f"{estimate} [{lower}, {upper}]"


def number(value: float) -> str:
    """Two decimals, or two significant digits of what is smaller. Rounding error is zero."""
    if pd.isna(value):
        return ""
    return "0.00" if abs(value) < 1e-12 else f"{value:.2f}" if abs(value) >= 0.095 else f"{value:#.2g}"


def main_unit(estimates: Estimates) -> str:
    units = list(dict.fromkeys([*estimates.responses["unit"], *estimates.parameters["unit"]]))
    return POOLED if POOLED in units else units[0]


def peaks(estimates: Estimates, labels: Labels, spec: str, variable: str | None = None) -> str:
    """The largest responses to the first two shocks: of one variable, or else of the first three."""
    rows = estimates.responses
    rows = rows[(rows["unit"] == main_unit(estimates)) & (rows["spec"] == spec)]
    sentences = []
    for shock in rows["shock"].unique()[:2]:
        moves = []
        for name in [variable] if variable else rows["variable"].unique()[:3]:
            path = rows[(rows["shock"] == shock) & (rows["variable"] == name)]
            peak = path.loc[path["estimate"].abs().idxmax()]
            when = f"at horizon {peak['horizon']}" if peak["horizon"] else "on impact"
            moves.append(f"{with_band(peak)} for {labels.get(name, name)} {when}")
        verb = "response is" if len(moves) == 1 else "responses are"
        sentences.append(
            f"After the {labels.get(shock, shock)} shock, the largest {verb} {'; '.join(moves)}."
        )
    return " ".join(sentences)
