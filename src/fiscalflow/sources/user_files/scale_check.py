"""Comparing a user's series with the one that it replaces, to catch other units."""

import numpy as np
import pandas as pd

from fiscalflow.config.catalogue import Variable
from fiscalflow.periods import PERIODS_A_YEAR, frequency_of

_FAR, _FAR_FOR_RATES = 1.5, 5.0
_USUAL_FACTORS = (4, 12, 100, 250, 1000, 4000, 1_000_000, 4_000_000)  # annual rates, percent, thousands
_NEAR = 0.2


def has_fixed_units(variable: Variable) -> bool:
    return variable.units not in ("index", "as supplied")


def doubt(name: str, variable: Variable, theirs: pd.DataFrame, replaced: pd.DataFrame) -> str:
    """A warning if some state's or country's values are far from those replaced, in the years of both."""
    both = pd.concat([_yearly_size(rows, variable) for rows in (theirs, replaced)], axis=1).dropna()
    sizes = both.groupby("unit").sum()
    sizes = sizes[(sizes > 0).all(axis=1)]
    ratios = sizes.iloc[:, 0] / sizes.iloc[:, 1]
    far = ratios[np.log(ratios).abs() >= np.log(_FAR_FOR_RATES if variable.kind == "rate" else _FAR)]
    if far.empty:
        return ""
    return (
        f"Check the units of your '{name}': for {far.index[0]} it is {_in_words(far.iloc[0])} the series "
        f"that it replaces. It was taken to be in {variable.units}"
        + (", not at annual rates" if variable.kind == "flow" else "")
        + ". If it is not, the results are wrong: set its 'scale' under 'files'."
    )


def _in_words(ratio: float) -> str:
    """Never the ratio itself: the text is part of a panel, so every revision would re-estimate the study."""
    for factor in _USUAL_FACTORS:
        if abs(np.log(max(ratio, 1 / ratio) / factor)) < _NEAR:
            return f"about {factor:,} times" if ratio > 1 else f"about 1/{factor:,} of"
    return "far above" if ratio > 1 else "far below"


def _yearly_size(rows: pd.DataFrame, variable: Variable) -> pd.Series:
    """Comparable across frequencies: a flow at its annual rate, anything else as the year's mean."""
    size = rows["value"].abs()
    if variable.kind == "flow":
        size = size * rows["period"].map(frequency_of).map(PERIODS_A_YEAR)
    return size.groupby([rows["unit"], rows["period"].str[:4]]).mean()
