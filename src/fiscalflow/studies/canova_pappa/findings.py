"""Statistics across states and countries, which both the tables and the scorecard show."""

from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.panels.panel import Panels
from fiscalflow.results.summary import Multiplier
from fiscalflow.studies.canova_pappa.settings import TAX_KINDS, Settings
from fiscalflow.studies.canova_pappa.specs import DISPERSION, EURO, US, US_PRIOR, union_of
from fiscalflow.studies.reader import Reader, sample_in_words

MAIN_SPECS = {
    "us": "US states",
    "latest": "US states, newest data",
    "euro": "Euro countries",
    "euro_latest": "Euro countries, newest data",
}
INSTRUMENTS = (("G", "spending", "spending"), ("T", "tax", "revenue"))
QUANTILES = {"Median": 0.5, "Min": 0.0, "Max": 1.0, "25%": 0.25, "75%": 0.75}


class Findings(Reader[Settings]):
    """Statistics across units. They are empty for a shock that no unit has."""

    @cached_property
    def _units_paths(self) -> pd.DataFrame:
        rows = self.estimates.responses
        rows = rows[~rows["unit"].isin([US.code, EURO.code])]
        return rows.pivot(index=["spec", "shock", "variable", "unit"], columns="horizon", values="estimate")

    def paths(self, spec: str, shock: str, variable: str = "price") -> pd.DataFrame:
        """Estimates as (state or country, horizon)."""
        if (spec, shock, variable) not in self._units_paths.index:
            return pd.DataFrame(columns=[0], dtype=float)
        return self._units_paths.loc[spec, shock, variable].dropna(axis="columns", how="all")

    def impact(self, spec: str, shock: str, variable: str = "price") -> pd.Series:
        return self.paths(spec, shock, variable)[0]

    def peak(self, spec: str, shock: str) -> pd.Series:
        """Each unit's price response of largest absolute size, with its sign."""
        paths = self.paths(spec, shock)
        values = paths.to_numpy()
        return pd.Series(values[np.arange(len(values)), abs(values).argmax(axis=1)], paths.index)

    def significant(self, spec: str, shock: str, sign: int = 0) -> pd.Series:
        """In how many periods each unit's band of prices excludes zero, on one side of it if given a sign."""
        rows = self.rows("responses", spec=spec, shock=shock, variable="price")
        rows = rows[rows["unit"] != union_of(spec).code]
        clear = ((rows["lower"] > 0) & (sign >= 0)) | ((rows["upper"] < 0) & (sign <= 0))
        return clear.groupby(rows["unit"]).sum()

    def sample(self, spec: str) -> str:
        union, settings = union_of(spec), self.settings
        exclude = (settings.pension_losses if union is US else None, *settings.exclude)
        return sample_in_words(self.panels[spec].frames[union.code].index, exclude)

    def two_year_multipliers(self) -> list[Multiplier]:
        rows = []
        for spec, (shock, instrument, what) in product(MAIN_SPECS, INSTRUMENTS):
            union = union_of(spec)
            if not self.has(spec, f"two_year_multiplier_{shock}", union.code):
                continue
            row = self.two_year_multiplier(spec, f"_{shock}", union.code, 2 * union.periods_a_year)
            if instrument == "tax":  # the shock is a cut
                row = row | {"estimate": -row["estimate"], "lower": -row["upper"], "upper": -row["lower"]}
            definition = (
                f"Output relative to the union's over {what}, both summed over two years, in a state or "
                "country that is picked at random and estimated alone. Its sign on impact is imposed"
            )
            about = instrument, union.members, self.sample(spec), "2 years", definition
            shared: dict[str, Any] = {"unrelated": (DISPERSION, US_PRIOR), "latest": "latest" in spec}
            rows.append(self.multiplier(row, *about, years=2, unit="pooled", **shared))
        return rows

    def admits(self, panel: str, rotations: str) -> pd.DataFrame:
        """The share of rotations accepted at each unit's least-squares estimate, as (unit, shock)."""
        rows = self.rows("at_estimate", panel=self.ran(panel)[0], rotations=rotations)
        return rows.drop(columns=["panel", "rotations"]).set_index("unit")

    def productivity(self, spec: str, shock: str) -> pd.Series:
        """The impact response of output less that of employment."""
        return self.impact(spec, shock, "output") - self.impact(spec, shock, "employment")

    def by_price_sign(self, spec: str, shock: str) -> dict[str, pd.Index]:
        """Section 4.4's two groups: the units whose relative prices fall on impact, and the rest."""
        impact = self.impact(spec, shock)
        return {"fall": impact.index[impact < 0], "rise": impact.index[impact >= 0]}

    def above_average(self, spec: str, shock: str, variable: str) -> pd.Series:
        impact = self.impact(spec, shock, variable)
        return impact > impact.mean()


def among(values: pd.Series, units: pd.Index) -> pd.Series:
    return values[values.index.isin(units)]


def tax_shares(panels: Panels) -> pd.DataFrame:
    """Each tax's mean share of the three together, as (state, tax), with the states' mean under US."""
    if not all(kind in panels for kind in TAX_KINDS):
        return pd.DataFrame(columns=TAX_KINDS)
    shares = {}
    for state in panels[TAX_KINDS[0]].frames:
        if any(state not in panels[kind].frames for kind in TAX_KINDS):
            continue
        taxes = np.column_stack([panels[kind].frames[state] for kind in TAX_KINDS])
        levied = taxes[taxes.sum(axis=1) > 0]
        if len(levied):
            shares[state] = (levied / levied.sum(axis=1, keepdims=True)).mean(axis=0)
    frame = pd.DataFrame.from_dict(shares, orient="index", columns=list(TAX_KINDS))
    frame.loc[US.code] = frame.mean()
    return frame
