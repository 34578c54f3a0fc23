"""Writing down responses, multipliers, variance shares and the sampler's statistics."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median_low

import numpy as np
import pandas as pd

from fiscalflow.models.bands import Band, quantile_band
from fiscalflow.models.pooling import Pooled
from fiscalflow.notes import Note
from fiscalflow.results.estimates import Recorder
from fiscalflow.studies.canova_pappa.sampling import SOUGHT, per_impact, per_impulse
from fiscalflow.studies.canova_pappa.settings import Settings
from fiscalflow.studies.canova_pappa.specs import EMPLOYMENT, EURO, OUTPUT, REVENUE, VARIABLES, Spec
from fiscalflow.tasks import Arrays

MEASURE = "percent, per 1% fiscal impulse"


@dataclass(frozen=True)
class Recording:
    """One specification's results. A method's `name` is the specification that it records them as."""

    recorder: Recorder
    spec: Spec
    found: dict[str, Arrays]
    """What `sample_unit` gave for each unit that has a shock."""
    settings: Settings
    notes: Sequence[Note | str] = ()

    def responses(self, name: str, unit: str, band: Band, measure: str = MEASURE) -> list[int]:
        """Record the shocks that the unit has, and return their positions. Variants omit the budget."""
        spec, columns = self.spec, np.flatnonzero(np.isfinite(band.estimate[0, 0])).tolist()
        shown = len(VARIABLES) if spec.on_baseline_data or spec.variant == "aggregate" else REVENUE
        shocks, band = [spec.shocks[column] for column in columns], band[:, :shown, columns]
        self.recorder.responses(name, unit, shocks, VARIABLES[:shown], band, measure, self._limit(unit))
        return columns

    def _limit(self, unit: str) -> float:
        """Each unit's paths stop at its own explosive root's limit, and the average's at their median."""
        results = [self.found[unit]] if unit in self.found else self.found.values()
        return median_low(float(result["limit"]) for result in results)

    def _multipliers(self, name: str, unit: str, column: int, sums: dict[str, Band]) -> None:
        """`sums` has the first year's responses `per_year`, of the fiscal variable, and `per_impact`."""
        shock, gdp_share = self.spec.shocks[column], self.found[unit]["gdp_shares"][column]
        kinds = {"multiplier": "per_year"} | ({"per_impact": "per_impact"} if self.spec.union is EURO else {})
        for kind, key in kinds.items():
            output, employment = sums[key][OUTPUT, column], sums[key][EMPLOYMENT, column]
            if np.isfinite(output.estimate):
                in_money = output.map(lambda part: part / gdp_share)
                self.recorder.parameter(name, unit, f"output_{kind}_{shock}", in_money)
                self.recorder.parameter(name, unit, f"employment_{kind}_{shock}", employment)

    def single(self, name: str) -> None:
        self.recorder.note(name, *self.notes)
        for unit, result in self.found.items():
            sums = {key: Band(*result[key]) for key in ("per_year", "per_impact")}
            for column in self.responses(name, unit, Band(*result["responses"])):
                self._multipliers(name, unit, column, sums)

    def pooled(self, name: str, pooled: Pooled, first_year: Band | None) -> None:
        """Scale and record. `first_year` is (unit, variable, shock). Without it, there are only responses."""
        shocks, level = self.spec.shocks, self.settings.level
        self.recorder.note(name, *self.notes)
        self.responses(name, self.spec.union.code, per_impact(pooled.average, shocks, level))
        for position, (unit, result) in enumerate(self.found.items()):
            own = pooled.units[position]
            columns = self.responses(name, unit, per_impact(own, shocks, level))
            if first_year is None:
                continue
            year = first_year[position]
            bases = {"per_year": year, "per_impact": own[0]}
            sums = {key: per_impulse(year, base, shocks, level) for key, base in bases.items()}
            for column in columns:
                self._multipliers(name, unit, column, sums)
                share = Band(*result["variance_share"][:, column])
                self.recorder.parameter(name, unit, f"price_variance_share_{shocks[column]}", share)

    def two_years(self) -> None:
        """The cumulative multiplier of a unit that is picked at random, from the units' own posteriors.

        Their doubt comes mostly from the rotations, which is the same in all and does not average out.
        """
        spec, results = self.spec, self.found.values()
        for column, shock in enumerate(spec.shocks):
            ratios, costs = np.hstack(
                [one["two_years"][..., column] / [[one["gdp_shares"][column]], [1]] for one in results]
            )
            for name, values in (("multiplier", ratios), ("cost", costs)):
                if len(known := values[np.isfinite(values)]):
                    band = replace(quantile_band(known, self.settings.level), sd=np.array(np.nan))
                    self.recorder.parameter(spec.name, spec.union.code, f"two_year_{name}_{shock}", band)


def record_search(recorder: Recorder, spec: Spec, results: dict[str, Arrays]) -> None:
    rows = [
        (unit, shock, *result["sampler"][:, column])
        for unit, result in results.items()
        for column, shock in enumerate(spec.shocks if "sampler" in result else ())
    ]
    if rows:
        frame = pd.DataFrame(rows, columns=["unit", "shock", "acceptance", "effective_draws"])
        recorder.detail("sampler", frame.dropna(), spec=spec.name)
    searched = {unit: result["at_estimate"] for unit, result in results.items() if "at_estimate" in result}
    if spec.on_baseline_data and searched:
        shares = pd.DataFrame(list(searched.values()), columns=list(SOUGHT))
        recorder.detail(
            "at_estimate", shares.assign(unit=list(searched)), panel=spec.panel, rotations=spec.rotations
        )
