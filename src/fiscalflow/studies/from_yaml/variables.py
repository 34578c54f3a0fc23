"""One unit's variables, which must have a value wherever a specification uses them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fiscalflow.config.catalogue import Frequency
from fiscalflow.datasets.variables import Variables
from fiscalflow.errors import DataError
from fiscalflow.methods.checks.remedies import no_log
from fiscalflow.periods import FREQUENCY_NAMES
from fiscalflow.studies.from_yaml.settings import Settings


@dataclass(frozen=True)
class StudyVariables(Variables):
    settings: Settings

    def required(self, periods: pd.PeriodIndex) -> np.ndarray:
        used = np.zeros(len(periods), bool)
        for method in self.settings.methods:
            used[method.kept(periods)] = True
        return used

    def not_positive(
        self, values: pd.Series, periods: pd.PeriodIndex, reach: int, needed: np.ndarray
    ) -> None:
        if (bad := needed & (values <= 0).to_numpy()).any():
            lost = periods[bad[reach:] | bad[: len(periods)]]
            raise DataError(no_log(values.name, values.index[bad], lost, periods, self.settings.settings))

    def left_empty(self, values: pd.Series, so: str) -> None:
        """Only periods that no specification uses get here."""

    def interpolated(self, series: str, own: Frequency) -> None:
        if not any(item.inputs(name)[0] == series for name, item in self.settings.used.items()):
            return super().interpolated(series, own)
        return self.store.warnings.append(
            f"'{series}' is {FREQUENCY_NAMES[own]}, and was interpolated linearly. As a variable of its own, "
            "it has no news within the period and draws on later values, so its shocks and timing are "
            f"unreliable. Supply it, or set frequency: {own}"
        )
