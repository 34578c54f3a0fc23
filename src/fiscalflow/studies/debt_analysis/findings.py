"""One country's part of a debt study's estimates."""

from dataclasses import dataclass

import pandas as pd

from fiscalflow.geography import unit_name
from fiscalflow.results.estimates import Estimates
from fiscalflow.studies.debt_analysis.estimate import PLAN, SPEC

BINDING = {
    "none": "nothing",
    "adjustment": "that debt falls after the plan",
    "lower_spb": "the test of a lower primary balance",
    "adverse_r_g": "the test of dearer debt and slower growth",
    "financial_stress": "the test of financial stress",
    "stochastic": "that debt falls with 70% probability",
    "deficit": "the 3% limit on the deficit",
    "debt_under_60": "the 60% limit on debt",
    "debt_safeguard": "the debt safeguard",
}


def country_name(code: str) -> str:
    """A place of the user's own has its name in capitals for a code."""
    return code.title() if unit_name(code) == code and len(code) > 3 else unit_name(code)


@dataclass(frozen=True)
class Country:
    estimates: Estimates
    unit: str

    @property
    def name(self) -> str:
        return country_name(self.unit)

    def rows(self, table: str) -> pd.DataFrame:
        rows = self.estimates.details.get(table, pd.DataFrame({"unit": []}))
        return rows[rows["unit"] == self.unit]

    def number(self, parameter: str) -> float | None:
        value = self.estimates.parameter_table(SPEC, self.unit)["estimate"].get(parameter)
        return None if pd.isna(value) else float(value)

    def projection(self, scenario: str = PLAN) -> pd.DataFrame:
        rows = self.rows("projections")
        return rows[rows["scenario"] == scenario].set_index("year")

    @property
    def start(self) -> int:
        """The year before the plan."""
        return int(self.rows("projections")["year"].min())

    @property
    def steps(self) -> list[float]:
        """Those of the plan that leads. There are none if no step complies."""
        years = int(self.number("plan_years") or 0)
        return self.projection()["step"].iloc[1 : years + 1].tolist()
