"""Running a method: every check first, then the estimation."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module

import numpy as np
import pandas as pd

from fiscalflow.methods.base import Method
from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var import VarFit, largest_root
from fiscalflow.results.estimates import Recorder
from fiscalflow.tasks import Streams

POOLED = "pooled"
"""The unit, and with sign restrictions the specification, of what holds for several units together."""


@dataclass(frozen=True)
class Run:
    """What an estimator reads, and where it writes."""

    spec: str
    frames: Mapping[str, pd.DataFrame]
    measures: Mapping[str, str]
    """Each column's unit of measure, where it is known."""
    recorder: Recorder
    streams: Streams

    @property
    def columns(self) -> list[str]:
        return list(next(iter(self.frames.values())).columns)

    @contextmanager
    def about(self, unit: str) -> Iterator[None]:
        """Say which unit an error is about, if there are several."""
        try:
            yield
        except ModelError as error:
            raise ModelError(self._named(unit, str(error))) from None

    def warn(self, unit: str, texts: Sequence[str]) -> None:
        for text in texts:
            logging.getLogger("fiscalflow").warning("%s", self._named(unit, text))
            self.recorder.warn(self.spec, self._named(unit, text), unit if unit in self.frames else "")

    def _named(self, unit: str, text: str) -> str:
        return f"{unit}: {text}" if len(self.frames) > 1 and unit in self.frames else text

    def responses(
        self,
        unit: str,
        shocks: Sequence[str],
        variables: Sequence[str],
        band: Band,
        spec: str = "",
        measures: Mapping[str, str] | None = None,
    ) -> None:
        for at, name in enumerate(variables):
            measure = {**self.measures, **(measures or {})}.get(name, "units of the data")
            self.recorder.responses(spec or self.spec, unit, shocks, [name], band[:, at : at + 1], measure)

    def shares(self, unit: str, shocks: Sequence[str], variables: Sequence[str], shares: Array) -> None:
        """Record variance shares of shape (step, variable, shock)."""
        labels = {"horizon": range(len(shares)), "variable": variables, "shock": shocks}
        index = pd.MultiIndex.from_product(list(labels.values()), names=list(labels))
        self.recorder.detail(
            "variance_shares", pd.DataFrame({"share": shares.ravel()}, index).reset_index(), unit=unit
        )

    def diagnostics(self, unit: str, fit: VarFit | None = None, **numbers: float) -> None:
        """Record a unit's sample, and numbers that say how far its results can be trusted."""
        periods = np.concatenate(
            [f.index[[0, -1]] for name, f in self.frames.items() if unit in (name, POOLED)]
        )
        if fit:
            numbers = {
                "observations": len(fit.targets),
                "largest_root": float(largest_root(fit.lag_matrices)),
            } | numbers
        row = {"unit": unit, "first": str(periods.min()), "last": str(periods.max()), **numbers}
        self.recorder.detail("diagnostics", pd.DataFrame([row]))


def run_method(
    method: Method,
    frames: Mapping[str, pd.DataFrame],
    recorder: Recorder,
    streams: Streams,
    measures: Mapping[str, str] | None = None,
) -> None:
    used = method.columns(list(next(iter(frames.values())).columns))
    run = Run(
        method.name, {unit: frame[used] for unit, frame in frames.items()}, measures or {}, recorder, streams
    )
    estimator = import_module(method.module)
    for unit, frame in run.frames.items():
        with run.about(unit):
            run.warn(unit, estimator.check(method, frame))
    estimator.record(method, run)
