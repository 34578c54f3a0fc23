"""What the methods' settings share. Light imports only: the Snakefile loads them for own studies."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from pydantic import Field

import fiscalflow
from fiscalflow.config.study import Period, Window
from fiscalflow.config.validation import Strict, validate
from fiscalflow.errors import ConfigError

if TYPE_CHECKING:
    from collections.abc import Mapping

    import pandas as pd

    _Settings = Strict
else:

    class _PlainErrors(type(Strict)):
        """A call in Python reports bad settings in the same words as a YAML file."""

        def __call__(cls, **settings: Any) -> Any:
            return validate(cls, settings, cls.__name__)

    class _Settings(Strict, metaclass=_PlainErrors):
        pass


class Method(_Settings):
    """A method with its settings."""

    name: ClassVar[str]
    """The method's name in a study's file, and its specification's in the results."""
    title: ClassVar[str]
    question: ClassVar[str]
    band_kind: ClassVar[str] = "posterior"

    draws: int = Field(1000, ge=40, le=10_000_000)
    level: float = Field(0.68, gt=0, lt=1, description="The probability within a band")

    def fit(self, data: "pd.DataFrame | Mapping[str, pd.DataFrame]", seed: int = 1) -> "fiscalflow.Result":
        """Check the data and the model, then estimate.

        Args:
            data: A column for each variable, indexed by period or date. For several states or countries,
                a mapping from their names to such frames, or one frame with `unit` and `period` columns.
            seed: The same seed gives the same numbers.
        """
        return fiscalflow.Result.of(self, data, seed)

    def columns(self, available: Sequence[str]) -> list[str]:
        """The columns that are used. Raises `ConfigError` if a setting names one that is not there."""
        raise NotImplementedError

    @property
    def band(self) -> str:
        return f"{self.level * 100:g}% {self.band_kind} band"

    @property
    def module(self) -> str:
        return f"fiscalflow.methods.estimators.{self.name}"


class VarMethod(Method):
    lags: int = Field(2, ge=1, le=60)
    horizon: int = Field(20, ge=1, le=1000, description="The last horizon; 0 is the impact")
    dummies: tuple[Period, ...] = Field((), description="Periods that each get a dummy")
    exclude: tuple[Window, ...] = Field((), description="Periods used neither as observations nor as lags")
    root_limit: float = Field(1.05, ge=1, description="A larger root stops the estimation")


class OrderedVar(VarMethod):
    order: tuple[str, ...] = Field((), description="The VAR's variables; by default every other column")
    exogenous: tuple[str, ...] = ()
    trend_degree: int = Field(0, ge=0, le=3, description="0 is a constant alone")

    def outside(self) -> tuple[str, ...]:
        """Columns that are used, but are not the VAR's own."""
        return self.exogenous

    def variables(self, available: Sequence[str]) -> list[str]:
        return list(self.order or (name for name in available if name not in self.outside()))

    def columns(self, available: Sequence[str]) -> list[str]:
        if not self.variables(available):
            raise ConfigError("The VAR has no variables. Name some under 'order'.")
        return distinct_columns([*self.variables(available), *self.outside()], available)


def require_names(names: Iterable[str], allowed: Sequence[str], setting: str) -> None:
    for name in names:
        if name not in allowed:
            raise ConfigError(f"{setting} names '{name}', which is not one of: {', '.join(allowed)}.")


def distinct_columns(names: Sequence[str], available: Sequence[str]) -> list[str]:
    require_names(names, available, "A setting")
    for name in names:
        if names.count(name) > 1:
            raise ConfigError(f"The settings use '{name}' twice. Give each variable one role.")
    return list(names)
