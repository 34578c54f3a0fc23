"""Statistics across states and countries, which both the tables and the scorecard show."""

import numpy as np
import pandas as pd

from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.studies.canova_pappa.settings import TAX_KINDS
from fiscalflow.studies.canova_pappa.specs import EURO, US

QUANTILES = {"Median": 0.5, "Min": 0.0, "Max": 1.0, "25%": 0.25, "75%": 0.75}


class Findings:
    """A study's estimates by unit. Whatever was not estimated comes back empty."""

    def __init__(self, estimates: Estimates) -> None:
        self.estimates, self.specs = estimates, estimates.specs
        self._responses = estimates.responses.groupby(["spec", "shock", "variable"]).indices
        self._parameters = estimates.parameters.groupby(["spec", "parameter"]).indices
        self._paths: dict[tuple[str, str, str], pd.DataFrame] = {}

    def paths(self, spec: str, shock: str, variable: str = "price") -> pd.DataFrame:
        """Estimates as (state or country, horizon)."""
        key = spec, shock, variable
        if key not in self._paths:
            rows = self.estimates.responses.iloc[self._responses.get(key, [])]
            rows = rows[~rows["unit"].isin([US.code, EURO.code])]
            if rows.empty:
                return pd.DataFrame(columns=[0], dtype=float)
            self._paths[key] = rows.pivot(index="unit", columns="horizon", values="estimate")
        return self._paths[key]

    def impact(self, spec: str, shock: str, variable: str = "price") -> pd.Series:
        return self.paths(spec, shock, variable)[0]

    def peak(self, spec: str, shock: str) -> pd.Series:
        """Each unit's price response of largest absolute size, with its sign."""
        paths = self.paths(spec, shock)
        values = paths.to_numpy()
        return pd.Series(values[np.arange(len(values)), abs(values).argmax(axis=1)], paths.index)

    def parameter(self, spec: str, name: str) -> pd.Series:
        rows = self.estimates.parameters.iloc[self._parameters.get((spec, name), [])]
        return rows.set_index("unit")["estimate"]

    def admits(self, panel: str, rotations: str) -> pd.DataFrame:
        """The share of rotations accepted at each unit's least-squares estimate, as (unit, shock)."""
        rows = self.estimates.details.get("at_estimate")
        if rows is None:
            return pd.DataFrame()
        rows = rows[(rows["panel"] == panel) & (rows["rotations"] == rotations)]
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
