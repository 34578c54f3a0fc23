"""The settings that guards and analyses read of any method, a user's own too."""

from dataclasses import dataclass, fields

from pydantic import BaseModel

from fiscalflow.config.study import Window


@dataclass(frozen=True)
class SharedSettings:
    """The defaults hold for a method that lacks one. None means that it cannot be offered as a remedy."""

    exclude: tuple[Window, ...] | None = None
    seasonal_dummies: bool | None = None
    order: tuple[str, ...] | None = None
    dummies: tuple[str, ...] = ()
    exogenous: tuple[str, ...] = ()
    differenced: tuple[str, ...] = ()
    lags: int | str = 0
    max_lags: int = 8
    trend: str = "deterministic"
    time_effects: bool = False
    shock_size: str | None = None
    discount_rate: float = 2.0

    @classmethod
    def of(cls, method: BaseModel) -> "SharedSettings":
        return cls(**{name: value for name, value in method if name in _NAMES})

    @property
    def reach(self) -> int:
        """How many periods before an observation it may need."""
        return (self.max_lags if isinstance(self.lags, str) else self.lags) + (self.trend == "stochastic")


_NAMES = {field.name for field in fields(SharedSettings)}
