"""How much adjustment makes the debt ratio fall, and how sure that is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.config.validation import validate
from fiscalflow.errors import ConfigError, DataError
from fiscalflow.methods.debt.inputs import by_year, complete
from fiscalflow.methods.debt.settings import FAN, STRESSES, OutputCost
from fiscalflow.methods.debt.shocks import yearly_covariance
from fiscalflow.methods.settings import require_names
from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError
from fiscalflow.models.sustainability import fan as fans
from fiscalflow.models.sustainability.projection import OutputModel, Paths, decomposition, project
from fiscalflow.models.sustainability.rules import (
    LARGEST_STEP,
    YEARS_AFTER,
    Steps,
    has_trajectory,
    judge,
    required_steps,
)
from fiscalflow.notes import Note
from fiscalflow.tasks import Streams

Step = float | Sequence[float]
SCENARIOS = ("adjustment", "no_policy_change", "with_floors", *STRESSES)
_MULTIPLIER_DRAWS = 4000
_STORED_RESULTS = 13
_SAME = 0.002
"""Results that are nearer than this to the stored ones differ by rounding."""
_CHECKED = ("FI", 2024)


@dataclass(frozen=True)
class Required(Steps):
    """The smallest yearly rise in the structural primary balance that meets the EU's rules."""

    years: int
    stochastic: str
    """Which test of debt's falling with 70% probability applied: `official fan`, `simulated` or `none`."""
    path: pd.DataFrame | None
    """The projection under the final step, with the floors."""

    @property
    def steps(self) -> list[float]:
        """Each year's, which floors may raise above the final step."""
        return [] if self.path is None else self.path["step"].iloc[1 : self.years + 1].tolist()

    @property
    def spb_end(self) -> float | None:
        return None if self.path is None else float(self.path["spb"].iloc[self.years])

    def __repr__(self) -> str:
        test = "no stochastic test" if self.stochastic == "none" else f"stochastic test: {self.stochastic}"
        if self.path is None:
            return (
                f"No yearly step up to {LARGEST_STEP:g} complies over {self.years} years: it fails "
                f"{self.binding} ({test})."
            )
        return (
            f"Over {self.years} years from {self.path.index[0] + 1}: DSA step {self.dsa_step:g}, final step "
            f"{self.final_step:g}, binding: {self.binding} ({test})."
        )


class DebtModel:
    """One country's debt in levels and by year, under a plan of structural effort."""

    def __init__(
        self,
        paths: pd.DataFrame | None = None,
        start: Mapping[str, float] | None = None,
        *,
        shocks: pd.DataFrame | None = None,
        covariance: pd.DataFrame | None = None,
        shock_frequency: str | None = None,
        clip: bool = True,
        draws: int = 100_000,
        seed: int = 1,
        unit: str = "",
        source: str = "The debt analysis",
    ) -> None:
        """Check the inputs, and fill in what is not given. `assumptions` says what that was.

        Args:
            paths: By year, from T, the year before the plan. Ratios and rates are in percent.
            start: The values at T. A path's name among them is held at that value.
            shocks: For a fan, past changes in any of `short`, `long`, `growth` and `pb`, by period.
            covariance: Or their covariance, with those names on both axes.
            shock_frequency: That of the shocks: Q, M or Y. By default that of their index, or else Q.
            clip: Hold past shocks within their 5th and 95th percentiles.
            unit: The country's code.
            source: What messages call the inputs.
        """
        if not isinstance(draws, int) or not 100 <= draws <= 2_000_000:
            raise ConfigError(f"'draws' is {draws!r}. Give a whole number from 100 to 2,000,000.")
        self.table, self.unit, self._source = by_year(paths, start, source), unit, source
        self.economy, self.multiplier, self.notes = complete(self.table, source)
        self.year, self._draws, self._streams = self.economy.year, draws, Streams(seed)
        if start is not None and "debt_ratio" in start and "year" not in start:
            text = (
                f"'start' has no 'year', and is taken to be for {self.year}, the first year of 'paths'. So "
                f"the plan starts in {self.year + 1}."
            )
            self.notes.append(Note(text, "assumed", variables=("year",)))
        self._covariance = yearly_covariance(shocks, covariance, shock_frequency, clip, self.notes)
        if not has_trajectory(self.economy):
            text = "Debt is under 60% and the deficit under 3%, so the rules ask only that they stay there."
            self.notes.append(Note(f"{text} That case is not checked against official results.", "low_debt"))
        self.notes += self._doubts()

    @property
    def assumptions(self) -> list[str]:
        """What was not given, and what was taken in its place."""
        return [note.message for note in self.notes if not note.warning]

    @property
    def warnings(self) -> list[str]:
        """What a reader must know to trust the numbers."""
        return [note.message for note in self.notes if note.warning]

    @cached_property
    def _fan(self) -> fans.Fan | None:
        """The user's own shocks take the place of an official fan."""
        if self._covariance is not None:
            return fans.SimulatedFan.draw(
                self.economy, self._covariance, self._draws, self._streams(f"fan {self.unit}")
            )
        return self._official_fan

    @cached_property
    def _official_fan(self) -> fans.Fan | None:
        gaps = self.table.reindex(columns=FAN).loc[self.year].to_numpy().reshape(fans.YEARS, -1)
        if np.isnan(gaps).all():
            return None
        gaps = np.insert(gaps, 2, 0, axis=1)
        if not (np.diff(gaps) >= 0).all():
            raise DataError(
                f"{self._source}: the fan's distances from its median must all be given, and rise with the "
                "percentile."
            )
        return fans.OfficialFan(gaps)

    @property
    def stochastic(self) -> str:
        """Where the fan comes from: `simulated`, `official fan` or `none`."""
        return (
            "simulated" if self._covariance is not None else "official fan" if self._official_fan else "none"
        )

    def _cost(self, multiplier: Any) -> OutputCost:
        given: Any = self.multiplier if multiplier is None else multiplier
        return validate(OutputCost, given, "'multiplier'")

    def _output(self, multiplier: Any) -> OutputModel:
        return self._cost(multiplier).model(len(self.economy.inflation))

    def _steps(self, step: Step | None, years: int | None, beyond: int = 0) -> Array:
        """As (year of the plan, 1). The paths must reach `beyond` the plan."""
        try:
            steps = np.asarray(step, float)
        except (TypeError, ValueError):
            steps = np.array(np.nan)
        if steps.ndim > 1 or not (np.abs(steps) <= 2 * LARGEST_STEP).all():
            raise ConfigError(
                f"The step is {step!r}. Give points of GDP a year, such as 0.5, or a list of those."
            )
        if years is None:
            years = len(steps) if steps.ndim else 4
        if not isinstance(years, int | np.integer) or years < 0 or (steps.ndim and len(steps) != years):
            raise ConfigError(
                f"'years' is {years!r}. Give the plan's length, which a list of steps must have too."
            )
        if (needed := years + beyond) >= (have := len(self.economy.inflation)):
            raise DataError(
                f"{self._source}: the paths end in {self.year + have - 1}, and this needs them to "
                f"{self.year + needed}. Add those years."
            )
        return np.broadcast_to(steps, years)[:, None]

    def _frame(self, paths: Paths) -> pd.DataFrame:
        columns = {
            name: values[:, 0] for name, values in (paths | decomposition(self.economy, paths)).items()
        }
        index = pd.RangeIndex(self.year, self.year + len(self.economy.inflation), name="year")
        return pd.DataFrame(columns, index).drop(columns="baseline_interest")

    def project(
        self,
        step: Step | None = None,
        years: int | None = None,
        scenario: str = "adjustment",
        multiplier: Any = None,
    ) -> pd.DataFrame:
        """Debt, balances, interest and output by year, and the parts of the change in debt.

        Args:
            step: The yearly rise in the structural primary balance, in points of GDP, or one for each year.
            years: The plan's length: by default 4, or the list's.
            scenario: `adjustment`, `no_policy_change`, `with_floors`, or one of the stress tests `lower_spb`,
                `adverse_r_g` and `financial_stress`.
            multiplier: By default the Commission's rule with 0.75, or with a workbook's own number. Give
                another size, a list of yearly output losses, or settings such as `{"size": 1, "fading": 5}`.
        """
        rows = self.unchecked(step, years, scenario, multiplier)
        self._require_debt(rows["debt_ratio"].to_numpy())
        return rows

    def _require_debt(self, debt: Array) -> None:
        if (paid := debt <= 0).any():
            raise ModelError(
                f"{self._source}: debt turns negative in {self.year + paid.argmax()}, and the equations hold "
                "only while it is positive. Give a smaller step, or paths that end before then."
            )

    def unchecked(
        self, step: Step | None, years: int | None, scenario: str, multiplier: Any = None
    ) -> pd.DataFrame:
        require_names([scenario], SCENARIOS, "'scenario'")
        steps = self._steps(0, 0) if scenario == "no_policy_change" else self._steps(step, years)
        stress: Any = scenario if scenario in STRESSES else None
        return self._frame(
            project(self.economy, steps, self._output(multiplier), stress, scenario == "with_floors")
        )

    def required(self, years: int = 4, multiplier: Any = None, grid: float = 0.02) -> Required:
        """The smallest step that meets the EU's rules: `dsa_step`, `final_step` and what is `binding`.

        The steps are None if none up to 5 complies. `path` has the plan's net expenditure growth.
        """
        if not 0.001 <= grid <= 1 or years == 0:
            raise ConfigError("Give 'years' from 1 up, and a 'grid' from 0.001 to 1, such as 0.02.")
        self._steps(0, years, YEARS_AFTER)
        found = required_steps(self.economy, years, self._output(multiplier), self._fan, grid)
        path = (
            None
            if found.final_step is None
            else while_owed(self.unchecked(found.final_step, years, "with_floors", multiplier))
        )
        return Required(**vars(found), years=years, stochastic=self.stochastic, path=path)

    def _under_shocks(self, step: Step, years: int | None, multiplier: Any) -> tuple[fans.Fan, Paths, int]:
        if self._fan is None:
            raise ConfigError("A fan needs shocks. Give the analysis 'shocks' or 'covariance'.")
        steps = self._steps(step, years, fans.YEARS)
        paths = project(self.economy, steps, self._output(multiplier))
        self._require_debt(paths["debt_ratio"][: len(steps) + fans.YEARS + 1, 0])
        return self._fan, paths, len(steps)

    def fan(self, step: Step, years: int | None = None, multiplier: Any = None) -> pd.DataFrame:
        """The debt ratio's percentiles, `p10` to `p90`, in the plan's last year and the five after it."""
        fan, paths, end = self._under_shocks(step, years, multiplier)
        values = np.vstack(
            [np.full(len(fans.PERCENTILES), paths["debt_ratio"][end, 0]), fan.percentiles(paths, end)]
        )
        index = pd.RangeIndex(self.year + end, self.year + end + len(values), name="year")
        return pd.DataFrame(values, index, [f"p{percent}" for percent in fans.PERCENTILES])

    def probability_falling(self, step: Step, years: int | None = None, multiplier: Any = None) -> float:
        """That debt is lower five years after the plan than at its end. An official fan gives 0.1 to 0.9."""
        fan, paths, end = self._under_shocks(step, years, multiplier)
        return fan.probability(paths, end)

    def sensitivity(
        self, multipliers: Mapping[str, Any], years: int = 4, step: Step | None = None
    ) -> pd.DataFrame:
        """The official rule, and then each of some other multipliers by name, in one table.

        Each row has the steps that it requires. The rest is for one plan, `step`, which is by default the
        official one with its floors: any debt at its end and ten years later, and the shares of the
        multiplier's draws in which it meets the deterministic tests, and those with the debt safeguard.
        """
        held = (self.required(years).steps or None) if step is None else step
        if held is None:
            raise ModelError("No step complies under the official rule. Give the plan to test as 'step'.")
        steps, rows = self._steps(held, years, YEARS_AFTER), []
        for name, given in {"Official rule": None, **multipliers}.items():
            cost, needed = self._cost(given), self.required(years, given)
            count = min(_MULTIPLIER_DRAWS, self._draws) if np.any(cost.sd) else 1
            scores = self._streams("multiplier").standard_normal(count) if count > 1 else 0.0
            found = judge(
                self.economy, np.tile(steps, count), cost.model(len(self.economy.inflation), scores)
            )
            debt = self.unchecked(held, years, "adjustment", given)["debt_ratio"]
            debt = debt.where((debt > 0).cummin())
            rows.append(
                {
                    "multiplier": name,
                    "estimated": bool(cost.losses),
                    "dsa_step": needed.dsa_step,
                    "final_step": needed.final_step,
                    "binding": needed.binding,
                    "debt_at_end": debt.iloc[years],
                    "debt_ten_years_later": debt.iloc[years + YEARS_AFTER],
                    "share_deterministic": found.deterministic.mean(),
                    "share_complying": (found.deterministic & found.debt_safeguard).mean(),
                    "probability_falling": self._fan.probability(found.plan, years) if self._fan else np.nan,
                }
            )
        return pd.DataFrame(rows).astype({"dsa_step": float, "final_step": float})

    @cached_property
    def official(self) -> pd.DataFrame:
        """Our results beside those that a workbook stores. A path is taken where they differ most."""
        stored, rows = self.table.filter(like="official_").dropna(axis=1, how="all"), []

        def compare(result: str, years: int, name: str, ours: pd.Series) -> None:
            if f"official_{name}" in stored:
                both = (
                    pd.DataFrame({"ours": ours, "official": stored[f"official_{name}"]})
                    .loc[self.year :]
                    .dropna(subset="official")
                )
                year = (both["ours"] - both["official"]).abs().fillna(np.inf).idxmax()
                rows.append({"result": result, "years": years, "year": year, **both.loc[year]})

        if len(stored.columns):
            compare(
                "no_policy_change",
                0,
                "no_policy_change",
                self.unchecked(0, 0, "no_policy_change")["debt_ratio"],
            )
        for years in (4, 7):
            if pd.isna(step := stored.get(f"official_dsa_step_{years}", {}).get(self.year)):
                continue
            found = required_steps(self.economy, years, self._output(None), self._official_fan)
            compare("dsa_step", years, f"dsa_step_{years}", pd.Series(found.dsa_step, [self.year], float))
            final = (
                pd.Series()
                if found.final_step is None
                else self.unchecked(found.final_step, years, "with_floors")["step"]
            )
            compare("final_step", years, f"steps_{years}", final)
            for name in ("adjustment", *STRESSES):
                compare(name, years, f"{name}_{years}", self.unchecked(step, years, name)["debt_ratio"])
        table = pd.DataFrame(rows, columns=["result", "years", "year", "ours", "official"])
        return table.assign(agrees=(table["ours"] - table["official"]).abs() < _SAME)

    def _doubts(self) -> list[Note]:
        if self._official_fan is None and self.official.empty:
            return []
        doubts = []
        if len(differing := self.official[~self.official["agrees"]]):
            row = differing.iloc[0]
            text = (
                f"{len(differing)} of our results differ from the {len(self.official)} that the workbook "
                f"stores, such as {row['result']} in {row['year']}: {row['ours']:.3f} against "
                f"{row['official']:.3f}. Unless you changed its inputs, it follows other rules than ours, "
                "so quote the Commission's figures."
            )
            doubts.append(Note(text, "differs_from_official", warning=True))
        if 0 < len(self.official) < _STORED_RESULTS:
            text = (
                f"Only {len(self.official)} of the Commission's {_STORED_RESULTS} results were found in the "
                "workbook, so the rest of ours are not checked against them."
            )
            doubts.append(Note(text, "partly_checked", warning=True))
        if (self.unit, self.year) != _CHECKED:
            text = (
                "Only Finland's workbook of 2024 has been checked. Autumn forecasts, Greece's add-on to the "
                "interest rate and the rules for members with low debt are untested."
            )
            doubts.append(Note(text, "untested", warning=self.official.empty))
        return doubts


def while_owed(rows: pd.DataFrame) -> pd.DataFrame:
    """A projection up to the last year before its debt is paid off."""
    return rows[(rows["debt_ratio"] > 0).cummin()]
