"""What every method is: its settings, and `estimate(frame, rng)`. The other steps have defaults."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pandas as pd
from pydantic import Field

from fiscalflow.config.shared_settings import SharedSettings
from fiscalflow.methods.fiscal_roles import FiscalRoles
from fiscalflow.methods.settings import Settings
from fiscalflow.notes import Message, Note
from fiscalflow.results.unit_record import UnitRecord
from fiscalflow.tasks import Arrays, Streams

if TYPE_CHECKING:
    from fiscalflow.api.result import Result


class Method(Settings):
    """A method with its settings. Subclass it, or one of its subclasses, to add your own."""

    name: ClassVar[str] = ""
    """The method's name in a study's file, and its specification's in the results."""
    title: ClassVar[str] = ""
    question: ClassVar[str] = ""
    checks_every_unit: ClassVar[bool] = True
    """If false, a `joint` method has only some units of a large panel screened and checked."""

    draws: int = Field(1000, ge=40, le=10_000_000, description="The number of draws behind each band.")
    level: float = Field(0.68, gt=0, lt=1, description="The probability within a band.")
    outlier_limit: float = Field(
        8.0, ge=5, description="A surprise of more robust standard deviations than this draws a warning."
    )

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if not cls.__module__.startswith("fiscalflow."):
            cls.name = cls.name or re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", cls.__name__).lower()
            cls.title = cls.title or cls.__name__

    def fit(self, data: pd.DataFrame | Mapping[str, pd.DataFrame], seed: int = 1) -> Result:
        """Check the data and the model, then estimate.

        Args:
            data: A column for each variable, indexed by period or date. For several states or countries,
                a mapping from their names to such frames, or one frame with `unit` and `period` columns.
            seed: The same seed gives the same numbers.
        """
        from fiscalflow.api.result import Result  # the one import that points upward

        return Result.of(self, data, seed)

    def estimate(self, frame: pd.DataFrame, rng: np.random.Generator) -> Any:
        """One unit's fitted model, which `fit` keeps in `result.models`. It draws from `rng` alone."""
        raise NotImplementedError(f"{type(self).__name__} must define estimate(frame, rng).")

    def columns(self, available: Sequence[str]) -> list[str]:
        """The columns that are used. Raises `ConfigError` if a setting names one that is not there."""
        return list(available)

    def partial_columns(self) -> Sequence[str]:
        """Those of the columns that may cover only part of the sample."""
        return ()

    def kept(self, periods: pd.PeriodIndex) -> np.ndarray | slice:
        """The periods whose values are used."""
        return slice(None)

    def modelled(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The series that are screened for outliers and seasons, in the form in which they are modelled."""
        return frame.drop(columns=[*self.partial_columns(), *SharedSettings.of(self).exogenous])

    def roles(self) -> FiscalRoles | None:
        """Which variables are output and the budget's, if the method gives multipliers."""
        return None

    def numbers_a_draw(self, columns: Sequence[str]) -> int:
        """How many numbers are held for each draw, so that sizes that cannot fit in memory are refused."""
        return 0

    def with_transforms(self, transforms: Mapping[str, str]) -> Self:
        """The settings, with what follows from how a study transformed each variable."""
        return self

    def for_unit(self, periods: pd.PeriodIndex, every: Sequence[pd.PeriodIndex]) -> Self:
        """The settings for the one of several units that has `periods`. `every` has each unit's."""
        return self

    def check(self, frame: pd.DataFrame) -> list[str]:
        """Warnings about one unit's data, before any sampling. Raises `ModelError` if it is hopeless."""
        return [Message(Note.of(warning)) for warning in self._warnings(frame)]

    def _warnings(self, frame: pd.DataFrame) -> list[Note | str]:
        return []

    def record(self, model: Any, out: UnitRecord) -> None:
        """Write the model's tables and notes. By default the model is an `Svar`."""
        out.svar(model)

    @property
    def joint(self) -> bool:
        """Whether several units give one model. `estimate` then gets one frame, by unit and period."""
        return False

    def stream(self, streams: Streams, unit: str, units: Sequence[str]) -> np.random.Generator:
        """A unit's random numbers."""
        return streams(unit)

    @property
    def pools(self) -> bool:
        """Whether several units are pooled. What each records is then marked as its own alone."""
        return False

    def keep(self, model: Any, out: UnitRecord) -> None:
        """If the units are pooled, leave in `out.evidence` what `combine` needs of this one."""

    def combine(self, evidence: Mapping[str, Arrays], out: UnitRecord) -> None:
        """Record what holds for several units together, from the arrays that each left in `out.evidence`."""

    @property
    def estimates_by_draws(self) -> bool:
        """Whether the estimates move with the seed, as a posterior's do, or only the bands."""
        return True

    @property
    def band(self) -> str:
        return f"{self.level * 100:g}% posterior band"

    # The steps that present get an `exhibits.view.ResultView`. It finds their defaults in exhibits/methods/,
    # so that no module that estimates imports one that presents.

    def finding(self, shown: Any, unit: str) -> str:
        """One unit's result in words."""
        return shown.built_in("finding", self, unit)

    def brief(self, shown: Any, summary: Any) -> Any:
        """The `Summary`, with what only this method can say: its headline numbers, a plainer answer."""
        return shown.built_in("brief", self, summary)

    def tables(self, shown: Any) -> list[Any]:
        """Tables beside those that every method has."""
        return list(shown.built_in("tables", self))

    def figures(self, shown: Any, unit: str) -> dict[str, Callable[[str], Any]]:
        """One unit's figures beside the usual ones: a word for each -> what draws it under a file's name."""
        return shown.built_in("figures", self, unit)
