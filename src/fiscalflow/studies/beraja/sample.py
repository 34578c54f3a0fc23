"""A panel as the arrays of sections 6.4 and 6.5."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.models.arrays import Array
from fiscalflow.panels.panel import Panel
from fiscalflow.studies.beraja.experiments import SYMBOLS
from fiscalflow.studies.beraja.settings import Settings

VARIABLES = ("employment", "wages", "assets")


@dataclass(frozen=True)
class Sample:
    states: list[str]
    weights: Array
    """They average 1."""
    data: Array
    """(state, year, variable): growth since the first year less the states' average, in percent."""
    net_transfers: Array
    """(state, year): growth since the first year, in percent."""
    reform: int
    report: int
    """The positions of the reform year and the report year."""

    @classmethod
    def of(cls, panel: Panel, settings: Settings) -> "Sample":
        population = np.array([frame["population"].iloc[0] for frame in panel.frames.values()])
        weights = population / population.mean() if settings.weighted else np.ones(len(population))
        data = growth(panel, *VARIABLES)
        return cls(
            list(panel.frames),
            weights,
            data - np.average(data, axis=0, weights=weights),
            growth(panel, "net_transfers")[..., 0],
            settings.reform_year - settings.start,
            settings.report_year - settings.start,
        )

    def among(self, kept: np.ndarray) -> "Sample":
        """The states that a mask marks, for a regression whose instrument the others lack."""
        if kept.all():
            return self
        states, weights = np.array(self.states)[kept].tolist(), self.weights[kept]
        own: dict[str, Any] = {"data": self.data[kept], "net_transfers": self.net_transfers[kept]}
        return replace(self, states=states, weights=weights / weights.mean(), **own)

    @property
    def frame(self) -> pd.DataFrame:
        """The data and weights by state and year, as the method takes them."""
        years = self.data.shape[1]
        index = pd.MultiIndex.from_product([self.states, range(years)])
        frame = pd.DataFrame(self.data.reshape(len(index), -1), index, SYMBOLS)
        return frame.assign(weight=np.repeat(self.weights, years))

    def dispersion(self, values: Array) -> tuple[Array, Array]:
        """The standard deviation and skewness across states, which lie along the last axis."""
        centred = values - np.average(values, axis=-1, weights=self.weights, keepdims=True)
        second, third = (np.average(centred**power, axis=-1, weights=self.weights) for power in (2, 3))
        return np.sqrt(second), third / second**1.5

    def correlation(self, first: Array, second: Array) -> Array:
        """Across states, for deviations from their average."""
        product = np.average(first * second, axis=-1, weights=self.weights)
        return product / (self.dispersion(first)[0] * self.dispersion(second)[0])


def measured_asset_ratio(panel: Panel) -> float:
    """The median state's assets over its transfers in the first year, which is what -g33 stands for."""
    gaps = [frame["assets"].iloc[0] - frame["transfers"].iloc[0] for frame in panel.frames.values()]
    return float(np.median(np.exp(gaps)))


def settings_for(panel: Panel, settings: Settings) -> Settings:
    """The settings, with the panel's own asset ratio unless one is given."""
    return settings.model_copy(update={"asset_ratio": settings.asset_ratio or measured_asset_ratio(panel)})


def growth(panel: Panel, *columns: str) -> Array:
    """Log growth since the first year, in percent, as (state, year, column)."""
    logs = np.array(
        [frame.to_numpy()[:, [*map(frame.columns.get_loc, columns)]] for frame in panel.frames.values()]
    )
    return 100 * (logs - logs[:, :1])
