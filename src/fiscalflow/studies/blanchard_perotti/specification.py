"""One specification: a data set and a trend, how it is estimated, and how it is recorded."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from pydantic import Field

from fiscalflow.config.study import Window
from fiscalflow.errors import MissingSeriesError
from fiscalflow.fitting.guards.screen import root_limit
from fiscalflow.methods.blanchard_perotti import BlanchardPerotti, contemporaneous
from fiscalflow.methods.checks.design import check_root
from fiscalflow.models.bands import Band
from fiscalflow.models.elasticity.fiscal_var import FiscalVar
from fiscalflow.models.elasticity.reduced_form import Trend
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var_design import VarDesign, observation_rows
from fiscalflow.notes import Note
from fiscalflow.periods import outside
from fiscalflow.results.estimates import Recorder
from fiscalflow.studies.blanchard_perotti.panel import US, VARIABLES
from fiscalflow.studies.blanchard_perotti.settings import Settings
from fiscalflow.studies.guards import ANY_ROOT
from fiscalflow.tasks import Streams

TRENDS: dict[str, Trend] = {"dt": "deterministic", "st": "stochastic"}
SOURCES = {"": "today's accounts", "_authors": "the authors' series", "_latest": "the latest data"}
"""The suffixes of the benchmark specifications and their exhibits."""
SHOCKS = ("tax", "spending")
DOLLARS = "dollars per dollar"
_FEW_DEGREES_OF_FREEDOM = 30
TAX_EFFECT = "tax effect"
"""The topic of a warning that concerns only the effects of taxes."""
PAPER_BAND = "_paper_band"
"""The last suffix of the same responses with the paper's band."""


class _PapersVar(BlanchardPerotti):
    """With spending perhaps split by kind, and perhaps an error-correction term."""

    trend_degree: int = Field(2, ge=0, le=4)
    draws: int = Field(500, ge=2)
    kinds: tuple[str, ...] = ("spending",)
    cointegration: tuple[float, ...] | None = None

    @property
    def variables(self) -> list[str]:
        return [self.tax, *self.kinds, self.output, *self.others]

    @property
    def elasticities(self) -> dict[str, float | str]:
        return {"tax": self.tax_elasticity} | dict.fromkeys(self.kinds, self.spending_elasticity)

    def design(
        self, frame: pd.DataFrame, cointegration: Sequence[float] | None = None, **parts: Any
    ) -> VarDesign:
        return super().design(frame, cointegration or self.cointegration, **parts)


@dataclass(frozen=True)
class Specification:
    trend: str
    suffix: str
    """Names the data: empty for today's accounts, or `_authors`, `_latest`, `_fifties`."""
    frame: pd.DataFrame
    """The variables' levels, and `elasticity`."""
    notes: Sequence[Note | str]
    settings: Settings
    streams: Streams
    recorder: Recorder

    @property
    def name(self) -> str:
        return self.trend + self.suffix

    def positions(self, first: str, count: int) -> range:
        """The rows of `count` quarters from `first` on, which may lie outside the frame."""
        start = pd.Period(first, "Q").ordinal - self.frame.index[0].ordinal
        return range(start, start + count)

    def estimate(self, response_elasticities: Sequence[float] = (), **changes: Any) -> FiscalVar:
        """Every variant draws from the stream named after its trend, so that they differ by design alone."""
        constant: Sequence[float | None] = response_elasticities or [self.settings.elasticity.in_responses]
        rng = self.streams(self.trend)
        return self.method(**changes).estimate(self.frame, rng, response_elasticities=constant)

    def method(
        self, dummies: Sequence[int] = (), without: Window | None = None, **changes: Any
    ) -> _PapersVar:
        """The VAR as the settings have it, but for further `dummies`, a further exclusion, and `changes`."""
        settings, index = self.settings, self.frame.index
        events = [settings.event, *settings.other_events]
        usual = [row for event in events if event for row in self.positions(event, settings.event_lags + 1)]
        exclude = (*settings.exclude, *filter(None, [without]))
        observed = observation_rows(outside(index, exclude), settings.lags + (self.trend == "st"))
        options = {name: value for name, value in settings if name in BlanchardPerotti.model_fields}
        options |= {
            "tax_elasticity": "elasticity",
            "trend": TRENDS[self.trend],
            "exclude": exclude,
            "root_limit": ANY_ROOT,
            "dummies": tuple(map(str, index[observed[np.isin(observed, [*usual, *dummies])]])),
        }
        return _PapersVar(**options | changes)

    def record(
        self,
        variant: str,
        model: FiscalVar,
        band: Band,
        shocks: Sequence[str] = SHOCKS,
        variables: Sequence[str] = VARIABLES,
        measure: str = DOLLARS,
    ) -> None:
        self.recorder.responses(self.name + variant, US, shocks, variables, band, measure, root_limit(model))
        self.recorder.note(self.name + variant, *self.notes)

    def record_paper_band(self, variant: str, model: FiscalVar, variables: Sequence[str] = VARIABLES) -> None:
        """The last `variables` of the model, with one standard deviation either side."""
        band = model.with_sd_bands().responses()[:, -len(variables) :]
        self.record(
            variant + PAPER_BAND, model, Band.around(band.estimate, band.sd), model.identified, variables
        )

    def record_model(self, variant: str, model: FiscalVar) -> None:
        """The responses of the three variables, the coefficients of equations 2 to 4, and the root."""
        self.record(variant, model, model.responses())
        for name, value in contemporaneous(model).items():
            self.parameter(variant, name, value)
        self.parameter(variant, "a1", model.elasticities[0])
        self.parameter(variant, "observations", len(model.residuals))
        self.parameter(variant, "largest_root", model.largest_root)
        self.check(variant, model)

    def check(self, variant: str, model: FiscalVar) -> None:
        name = self.name + variant
        if (freedom := model.design.residual_fit.degrees_of_freedom) < _FEW_DEGREES_OF_FREEDOM:
            other = ", or turn quarter dependence off" if self.settings.quarter_dependence else ""
            text = f"The shocks of '{name}' rest on {freedom} degrees of freedom."
            self.recorder.warn(name, Note(text, "few_observations", f"Widen the sample{other}."))
        for note in map(Note.of, check_root(model.largest_root, ANY_ROOT)):
            self.recorder.warn(name, replace(note, text=f"'{name}': {note.text}", remedy=""))

    def parameter(self, variant: str, name: str, value: Band | float) -> None:
        self.recorder.parameter(self.name + variant, US, name, value)

    @contextmanager
    def optional(self, variant: str) -> Iterator[str]:
        """Skip a variant that the data cannot support, such as one with too few observations."""
        try:
            yield variant
        except MissingSeriesError as absence:
            self.recorder.skip(self.name + variant, Note.lacking(str(absence), absence.lacking))
        except ModelError as error:
            self.recorder.skip(self.name + variant, str(error))
