"""The debt analysis, as a user of Python has it."""

from pathlib import Path
from statistics import NormalDist
from typing import Any, Self

import matplotlib.figure
import numpy as np
import pandas as pd

from fiscalflow.api.displayable import finished
from fiscalflow.api.reading import read
from fiscalflow.errors import ConfigError, DataError, FiscalflowError
from fiscalflow.exhibits import style
from fiscalflow.exhibits.debt import SCENARIO_NAMES, debt_paths, plan_in_words
from fiscalflow.methods.debt.analysis import DebtModel, Step, while_owed
from fiscalflow.progress import log
from fiscalflow.results.reliability import quotable
from fiscalflow.sources.commission_workbook import read_workbook


class DebtAnalysis(DebtModel):
    """One country's debt under a plan of structural effort, and the step that the EU's rules require."""

    def __init__(self, paths: Any = None, start: Any = None, **options: Any) -> None:
        super().__init__(paths, start, **options)
        for warning in self.warnings:
            log.warning("%s", warning)

    @classmethod
    def from_workbook(cls, path: str | Path, **options: Any) -> Self:
        """From the Commission's workbook of prior guidance, as it is downloaded."""
        rows = read_workbook(Path(path).expanduser())
        table = rows.pivot(index="period", columns="variable", values="value")
        return cls(table, **{"unit": rows["unit"].iloc[0], "source": str(path)} | options)

    @classmethod
    def from_table(cls, path: str | Path, **options: Any) -> Self:
        """From a file with a row for each year and a column for each input, in any form that `read` takes."""
        if (table := read(path)).index.nlevels > 1:
            raise DataError(
                f"{path} has several countries. Give DebtAnalysis one: fiscalflow.read(path).loc['FR']."
            )
        return cls(table, **{"source": str(path)} | options)

    @staticmethod
    def losses_from(rows: pd.DataFrame, periods_a_year: int, level: float = 0.68) -> dict[str, Any]:
        """A `multiplier` from output's path after a lasting consolidation of 1% of GDP.

        Each whole year of reliable horizons is averaged, so give `periods_a_year`: 4 for quarterly rows, and
        1 for annual ones. `level` is that of the rows' bands.
        """
        if not {"horizon", "estimate", "lower", "upper"} <= set(rows) or rows["horizon"].tolist() != [
            *range(len(rows))
        ]:
            raise ConfigError(
                "Give one path from horizon 0, such as scenario.to_frame().query(\"variable == 'gdp'\")."
            )
        rows = quotable(rows)
        if not (years := len(rows) // periods_a_year) or rows["horizon"].iloc[0]:
            raise ConfigError(
                "That path has no whole year of reliable horizons. Try a smaller plan, and scale it up."
            )
        values = rows[["estimate", "lower", "upper"]].to_numpy()[: years * periods_a_year]
        estimate, lower, upper = np.reshape(values, (years, periods_a_year, 3)).mean(axis=1).T
        errors = (upper - lower) / 2 / NormalDist().inv_cdf((1 + level) / 2)
        return {"losses": (-estimate).tolist(), "sd": errors.tolist()}

    def plot(
        self, step: Step | None = None, years: int | None = None, multiplier: Any = None
    ) -> matplotlib.figure.Figure:
        """Debt with no change of policy and under a plan, by default the required one, with any fan."""
        if step is None and not (step := (found := self.required(years or 4, multiplier)).steps):
            raise FiscalflowError(f"{found} Give the plan to draw as 'step'.")
        plan = while_owed(self.unchecked(step, years, "adjustment", multiplier))
        steps = self._steps(step, years)[:, 0].tolist()
        paths = {
            f"The plan: {plan_in_words(steps)}": plan["debt_ratio"],
            SCENARIO_NAMES["no_policy_change"]: while_owed(self.unchecked(0, 0, "no_policy_change"))[
                "debt_ratio"
            ],
        }
        fan = None if self.stochastic == "none" else self.fan(step, years, multiplier)
        with style.house_style():
            return finished(debt_paths(paths, self.year + len(steps), fan))
