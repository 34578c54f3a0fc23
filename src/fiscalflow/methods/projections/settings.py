"""The settings of local projections. Light imports only."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Annotated, Any, ClassVar, Literal, Self

import pandas as pd
from pydantic import Field, field_validator, model_validator

from fiscalflow.config.study import Period
from fiscalflow.config.validation import one_or_more
from fiscalflow.errors import ConfigError
from fiscalflow.methods.checks.growth import mixed_forms
from fiscalflow.methods.dynamic_method import DynamicMethod
from fiscalflow.methods.fiscal_roles import FiscalRoles
from fiscalflow.methods.projections.shock_source import ShockSource
from fiscalflow.methods.projections.smooth_transition import SmoothTransition
from fiscalflow.methods.settings import require_names
from fiscalflow.methods.var_method import Criterion, VarMethod
from fiscalflow.notes import Note

ErrorKind = Literal["hac", "robust", "cluster", "driscoll_kraay", "leverage", "cluster_leverage"]


class ProjectionSettings(DynamicMethod):
    name: ClassVar[str] = "local_projection"
    title: ClassVar[str] = "Local projections"
    question: ClassVar[str] = "How do the outcomes respond to the impulse, horizon by horizon?"
    checks_every_unit: ClassVar[bool] = False

    outcomes: tuple[str, ...] = Field(
        min_length=1, description="The variables that respond. List the impulse too, to see its own path."
    )
    impulse: str | tuple[str, ...] = Field(
        description="The variable that moves them, such as government spending. Several enter one "
        "regression, with a test that their effects are equal."
    )
    instruments: tuple[str, ...] = Field(
        (), description="The impulse's instruments. With none it is its own, which is least squares."
    )
    shock_from: ShockSource | None = Field(
        None,
        description="A VAR whose identified shock is the instrument, such as {method: blanchard_perotti, "
        "settings: {tax_elasticity: 2.08}}. Its variables are among the outcomes, impulse and controls.",
    )
    controls: tuple[str, ...] = Field((), description="Further variables whose lags are regressors.")
    lags: int | Criterion = Field(
        4,
        description="Lags of the outcomes, the impulse, the instruments and the controls; it may be 0. "
        "'aic', 'bic' or 'hq' chooses them for a VAR in those variables.",
    )
    lags_of: dict[str, Annotated[int, Field(ge=0, le=60)] | None] = Field(
        {}, description="Variable -> its own number of lags, in place of `lags`, such as {news: 0}."
    )
    long_differences: tuple[str, ...] = Field(
        (), description="Variables whose outcome is y(t+h) - y(t-1), and whose lags enter as changes."
    )
    max_lags: int = Field(8, ge=1, le=60, description="The most lags that a criterion may choose.")
    lag_augmentation: bool = Field(
        False, description="Add one lag, so that errors need no correction for serial correlation."
    )
    horizon: int = Field(20, ge=0, le=1000)
    dummies: tuple[Period, ...] = Field(
        (), description="Periods whose surprises are set aside: no row may span one from t to t + h."
    )
    cumulative: bool = Field(
        False, description="Also estimate multipliers: each outcome's sum over the impulse's, in one step."
    )
    fiscal: FiscalRoles | None = Field(
        None,
        description="For data in logs: which outcome is output, and whether the impulse is spending or tax, "
        "such as {output: gdp, spending: g}. It turns elasticities into multipliers, for output and for the "
        "outcomes that it lists as components.",
    )
    discount_rate: float = Field(
        2.0, ge=0, le=100, description="With `fiscal`, for present-value multipliers, in percent a year."
    )
    responses_to: Literal["impulse", "instrument"] = Field(
        "impulse",
        description="Whether responses are to one unit of the impulse on impact, or of its one instrument.",
    )
    state: str | None = Field(
        None, description="A column of 1 and 0, read a period earlier. Each state gets its own estimates."
    )
    smooth_transition: SmoothTransition | None = Field(
        None,
        description="Let the state be any number, whose trailing average weighs the two states. Give {} for "
        "the defaults, or options such as {window: 4}.",
    )
    unit_effects: bool = Field(
        False, description="Pool the units in one panel, each with its own constant and trend."
    )
    time_effects: bool = Field(
        False, description="Pool the units in one panel, with a dummy for each period."
    )
    exposure: str | None = Field(
        None, description="In a panel: a column that multiplies the instruments, as in a shift-share design."
    )
    instruments_by_unit: bool = Field(
        False, description="In a panel: estimate each unit's exposure, by instruments times unit dummies."
    )
    errors: ErrorKind | None = Field(
        None,
        description="By default leverage, or with time effects cluster_leverage. With a bandwidth, or no "
        "lags of an instrument, hac takes the place of leverage, which in a panel is driscoll_kraay.",
    )
    bandwidth: int | Literal["auto", "horizon"] | None = Field(
        None,
        description="B in the weights 1 - j/B of hac and driscoll_kraay errors: a number, auto (chosen from "
        "the data; the default for hac) or horizon (h + 1; the default for driscoll_kraay).",
    )
    draws: int = Field(1000, ge=40, description="Not used: bands come from standard errors.")
    _filtered: tuple[str, ...] = ()

    _lists = field_validator("outcomes", "instruments", "controls", "long_differences", mode="before")(
        one_or_more
    )

    @field_validator("impulse")
    @classmethod
    def _one_impulse(cls, given: str | tuple[str, ...]) -> str | tuple[str, ...]:
        if not given:
            raise ValueError("name a variable")
        return given[0] if isinstance(given, tuple) and len(given) == 1 else given

    @field_validator("smooth_transition", mode="before")
    @classmethod
    def _switched(cls, given: Any) -> Any:
        return ({} if given else None) if isinstance(given, bool) else given

    @model_validator(mode="after")
    def _agree(self) -> Self:
        pooled_only = (
            self.exposure or self.instruments_by_unit or self.errors in ("cluster", "cluster_leverage")
        )
        roles = [*self.outcomes, *self.instruments, *self.controls, *self.exogenous]
        twice = [name for name in roles if roles.count(name) > 1 and name not in self.impulses]
        twice += [name for name in self.impulses if name in (*self.controls, *self.exogenous)]
        twice += [
            name
            for some in (self.outcomes, self.used, self.impulses)
            for name in some
            if some.count(name) > 1
        ]
        usual = self.lag_augmentation + (self.lags if isinstance(self.lags, int) else 1)
        problems = {
            f"the settings use '{''.join(twice[:1])}' twice. Give each variable one role": twice,
            f"'lags' is {self.lags}. Give a number from 0 to 60, or aic, bic or hq": (
                isinstance(self.lags, int) and not 0 <= self.lags <= 60
            ),
            "'controls' enter by their lags, and there are none. Raise 'lags', or list them as 'exogenous'": (
                any(not self.lags_for(name, usual) for name in self.controls)
            ),
            "a multiplier needs an outcome other than the impulse. Add one to 'outcomes'": (
                self.cumulative and set(self.outcomes) <= set(self.impulses)
            ),
            "'fiscal' must name one of the 'outcomes' as output, and the impulse alone as spending or tax": (
                self.fiscal
                and (
                    self.fiscal.output not in self.outcomes
                    or sorted(self.fiscal.instruments) != sorted(self.impulses)
                )
            ),
            "'fiscal.components' must be among the 'outcomes'. Add them there": (
                self.fiscal and not set(self.fiscal.components) <= set(self.outcomes)
            ),
            "several impulses need at least as many 'instruments'. Add one, or give none": (
                self.instruments
                and len(self.instruments) < len(self.impulses)
                and not self.instruments_by_unit
            ),
            "'shock_from' is for one impulse. For several, give the VAR's shocks as 'instruments'": (
                self.several and self.shock_from
            ),
            "'pooling' is for one impulse. For several, pool the units with 'unit_effects'": (
                self.several and self.pools
            ),
            "'smooth_transition' needs a 'state'. Name one": self.smooth_transition and not self.state,
            "give 'instruments' or 'shock_from', not both": self.instruments and self.shock_from,
            "the VAR of 'shock_from' takes levels. Set 'fiscal', which says how to undo the logs": (
                self.shock_from and self.shock_from.levels() and not self.fiscal
            ),
            "'fiscal' is for multipliers. Set 'cumulative' too": self.fiscal and not self.cumulative,
            "'exposure', 'instruments_by_unit' and clustered errors need a panel. Set 'unit_effects'": (
                pooled_only and not self.joint
            ),
            "an exposure multiplies the 'instruments'. Name one": (
                (self.exposure or self.instruments_by_unit) and not self.instruments
            ),
            "give 'exposure' or 'instruments_by_unit', not both": self.exposure and self.instruments_by_unit,
            "responses to an instrument need exactly one. Remove 'responses_to'": (
                self.responses_to == "instrument" and (len(self.used) > 1 or self.instruments_by_unit)
            ),
            f"'bandwidth' is {self.bandwidth}. Give a number from 1 to 1000, auto or horizon": (
                isinstance(self.bandwidth, int) and not 1 <= self.bandwidth <= 1000
            ),
            f"{self.error_kind} errors have no 'bandwidth'. Remove it, or set 'errors' to hac": (
                self.bandwidth and self.error_kind not in ("hac", "driscoll_kraay")
            ),
        }
        if problem := next((text for text, found in problems.items() if found), None):
            raise ValueError(problem)
        return self

    @property
    def impulses(self) -> tuple[str, ...]:
        return (self.impulse,) if isinstance(self.impulse, str) else self.impulse

    @property
    def several(self) -> bool:
        """Whether there are several impulses."""
        return len(self.impulses) > 1

    @property
    def lagged(self) -> list[str]:
        """The variables whose lags are regressors."""
        return list(dict.fromkeys([*self.outcomes, *self.impulses, *self.instruments, *self.controls]))

    @property
    def fiscal_signs(self) -> list[float]:
        """What makes the impulses' effects comparable: -1 for a tax that stands beside spending."""
        taxes = self.fiscal.tax if self.fiscal and self.fiscal.spending else ()
        return [-1.0 if name in taxes else 1.0 for name in self.impulses]

    def lags_for(self, name: str, usual: int) -> int:
        own = self.lags_of.get(name)
        return usual if own is None else own

    @property
    def filtered(self) -> tuple[str, ...]:
        """The regressors that a study's transforms make with a two-sided filter."""
        return self._filtered

    @property
    def used(self) -> tuple[str, ...]:
        """The instruments, or the impulse in their place."""
        return (f"identified_{self.impulse}",) if self.shock_from else self.instruments or self.impulses

    @property
    def variables(self) -> list[str]:
        """Those that the projection explains or controls for, and which are not instruments."""
        names = dict.fromkeys([*self.outcomes, *self.impulses, *self.controls])
        return [name for name in names if name not in self.instruments]

    @property
    def source_var(self) -> VarMethod | None:
        """The VAR of `shock_from`, which leaves out the periods that the projection does."""
        shared = self.model_dump(include={"exclude", "dummies"}, exclude_unset=True)
        return self.shock_from.var(self.variables, **shared) if self.shock_from else None

    @property
    def joint(self) -> bool:
        return self.unit_effects or self.time_effects

    @property
    def error_kind(self) -> ErrorKind:
        # Only lags among the controls make the periods' scores uncorrelated.
        usual = int(bool(self.lags or self.lag_augmentation))
        serial = self.bandwidth or not all(self.lags_for(name, usual) for name in self.used)
        kind = self.errors or ("cluster_leverage" if self.time_effects else "hac" if serial else "leverage")
        return "driscoll_kraay" if kind == "hac" and self.joint else kind

    @property
    def estimates_by_draws(self) -> bool:
        return False

    @property
    def band(self) -> str:
        return f"{self.level * 100:g}% confidence band"

    def roles(self) -> FiscalRoles | None:
        return self.fiscal

    def partial_columns(self) -> list[str]:
        named = [
            *filter(None, (self.state, self.exposure)),
            *(self.fiscal.share_columns if self.fiscal else ()),
            *(var.outside() if (var := self.source_var) else ()),
        ]
        return list(dict.fromkeys([*self.lagged, *self.exogenous, *named]))

    def columns(self, available: Sequence[str]) -> list[str]:
        require_names(self.long_differences, self.lagged, "'long_differences'")
        require_names(
            (name for name, lags in self.lags_of.items() if lags is not None), self.lagged, "'lags_of'"
        )
        if self.fiscal:
            self.fiscal.check_names([*self.outcomes, *self.impulses])
        if var := self.source_var:
            where = "The VAR of 'shock_from', whose variables must be outcomes, the impulse or controls,"
            require_names(var.endogenous(self.variables), self.variables, where)
            var.columns(self.partial_columns())
        require_names(self.partial_columns(), available, "A setting")
        return self.partial_columns()

    def modelled(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Not the instruments, whose large values are the events that identify the response."""
        return frame[self.variables]

    def _warnings(self, frame: pd.DataFrame) -> list[Note | str]:
        frame, roles = frame[self.kept(frame.index)], self.fiscal
        return [*mixed_forms(roles, frame, None), *roles.doubts(frame)] if roles else []

    def with_transforms(self, transforms: Mapping[str, str]) -> Self:
        for name, impulse in product(self.outcomes, self.impulses) if self.cumulative else ():
            if {transforms[name], transforms[impulse]} == {"log", "log100"}:
                raise ConfigError(
                    f"One of '{name}' and '{impulse}' is log and the other log100, so the "
                    "multiplier would be off by a factor of 100. Give them the same 'transform'."
                )
        for name in self.long_differences:
            if transforms[name] == "change" or "growth" in transforms[name]:
                raise ConfigError(
                    f"'long_differences' are taken from levels, and '{name}' is a change already. Remove it "
                    "there, or make its 'transform' log100 or level."
                )
        completed = self.model_copy(update={"fiscal": self._roles_under(transforms)} if self.fiscal else {})
        regressors = dict.fromkeys([*self.lagged, *self.exogenous, *filter(None, [self.state])])
        completed._filtered = tuple(name for name in regressors if transforms[name] == "hp_gap")
        return completed

    def _roles_under(self, transforms: Mapping[str, str]) -> FiscalRoles:
        assert self.fiscal is not None
        for name in self.shock_from.levels() if self.shock_from else ():
            if transforms[name] != transforms[self.fiscal.output] or transforms[name].endswith("gap"):
                raise ConfigError(
                    f"The VAR of 'shock_from' needs logs. Make the 'transform' of '{name}' log100."
                )
        for name in (self.fiscal.output, *self.fiscal.amounts):
            if transforms[name] == "change" or "growth" in transforms[name]:
                raise ConfigError(
                    f"Multipliers sum levels, not changes. Make the 'transform' of '{name}' log100."
                )
        return self.fiscal.with_transforms(transforms)
