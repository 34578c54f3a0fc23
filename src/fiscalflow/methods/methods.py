"""The methods' settings. docs/own-studies.md explains each."""

from collections.abc import Sequence
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from fiscalflow.config.validation import Strict
from fiscalflow.errors import ConfigError
from fiscalflow.methods.base import Method, OrderedVar, VarMethod, distinct_columns, require_names

Replication = Literal["monte_carlo", "bootstrap"]
Bands = Literal["bias_aware", "sd", "percentile"]
Coefficient = float | Literal["free"]


class Recursive(OrderedVar):
    """The baseline: within the period, each variable reacts only to those ordered before it."""

    name: ClassVar[str] = "recursive"
    title: ClassVar[str] = "Recursive VAR"
    question: ClassVar[str] = "How do the variables respond to shocks identified by their order?"
    band_kind: ClassVar[str] = "confidence"

    replication: Replication = "bootstrap"
    bands: Bands = "bias_aware"
    shocks: tuple[str, ...] = Field((), description="The shocks to report; by default all")

    def columns(self, available: Sequence[str]) -> list[str]:
        require_names(self.shocks, self.variables(available), "'shocks'")
        return super().columns(available)


class BlanchardPerotti(VarMethod):
    """Tax and spending shocks, identified by known elasticities to output. Data are real levels, not logs."""

    name: ClassVar[str] = "blanchard_perotti"
    title: ClassVar[str] = "Fiscal VAR with known elasticities"
    question: ClassVar[str] = "How much does output move when net taxes or government spending rise?"
    band_kind: ClassVar[str] = "confidence"

    tax: str = "tax"
    spending: str = "spending"
    output: str = "gdp"
    others: tuple[str, ...] = Field((), description="Further variables in levels, such as consumption")
    rates: tuple[str, ...] = Field((), description="Further variables that are not logged")
    tax_elasticity: float | str = Field(description="To output within the period: a number, or a column")
    spending_elasticity: float | str = 0.0
    trend: Literal["deterministic", "stochastic"] = "deterministic"
    trend_degree: int = Field(2, ge=0, le=3)
    quarter_dependence: bool = Field(True, description="For quarterly data only")
    shocked_first: bool = Field(True, description="Whether the shocked instrument is ordered first")
    replication: Replication = "monte_carlo"
    bands: Bands = "bias_aware"
    lags: int = Field(4, ge=1, le=60)
    horizon: int = Field(19, ge=1, le=1000)
    draws: int = Field(500, ge=40, le=10_000_000)

    @property
    def variables(self) -> list[str]:
        return [self.tax, self.spending, self.output, *self.others, *self.rates]

    def columns(self, available: Sequence[str]) -> list[str]:
        named = [item for item in (self.tax_elasticity, self.spending_elasticity) if isinstance(item, str)]
        return distinct_columns([*self.variables, *named], available)


class Sign(Strict):
    sign: Literal["rises", "falls", "unchanged"]
    horizons: tuple[int, ...] = Field((0,), min_length=1)

    @model_validator(mode="before")
    @classmethod
    def _from_word(cls, given: Any) -> Any:
        return given if isinstance(given, dict | Sign) else {"sign": given}


class SignRestrictions(OrderedVar):
    """Shocks identified by the signs and zeros of their effects, pooled if there are several units."""

    name: ClassVar[str] = "sign_restrictions"
    title: ClassVar[str] = "Sign-identified VAR"
    question: ClassVar[str] = (
        "How do the variables respond to shocks identified by the signs of their effects?"
    )

    shocks: dict[str, dict[str, Sign]] = Field(min_length=1, description="Shock -> variable -> its sign")
    combinations: dict[str, dict[str, float]] = Field({}, description="Weighted sums that can be restricted")
    scale_by: dict[str, str] = Field({}, description="Shock -> the variable that it moves by one on impact")
    rotations: Literal["uniform", "pair"] = "uniform"
    dispersion: float = Field(0.2, gt=0, description="The prior variance of units' impact responses")

    def columns(self, available: Sequence[str]) -> list[str]:
        variables = self.variables(available)
        for name, weights in self.combinations.items():
            if name in variables:
                raise ConfigError(f"The combination '{name}' has a variable's name. Rename it.")
            require_names(weights, variables, f"The combination '{name}'")
        for shock, signs in self.shocks.items():
            if not signs:
                raise ConfigError(f"The shock '{shock}' has no signs, so it is not identified. Add some.")
            require_names(signs, [*variables, *self.combinations], f"The shock '{shock}'")
        require_names(self.scale_by, list(self.shocks), "'scale_by'")
        require_names(self.scale_by.values(), variables, "'scale_by'")
        return super().columns(available)


class Debt(Strict):
    """The columns of the budget identity. See `models.debt.DebtIdentity` for their units."""

    ratio: str
    spending: str
    revenue: str
    output: str
    prices: str
    rate: str
    log_scale: Literal[1, 100] = 100


class Simultaneous(OrderedVar):
    """A Bayesian simultaneous system, with or without feedback from government debt."""

    name: ClassVar[str] = "simultaneous"
    title: ClassVar[str] = "Simultaneous system"
    question: ClassVar[str] = "How do the variables respond to shocks in a system of simultaneous equations?"

    policy: dict[str, dict[str, float]] = Field({}, description="Policy variable -> its known elasticities")
    fast: tuple[str, ...] = Field((), description="Variables that react to all others at once")
    equations: dict[str, dict[str, Coefficient]] = Field({}, description="In place of policy and fast")
    debt: Debt | None = None
    shocks: tuple[str, ...] = Field((), description="The shocks to report; by default the policy ones")
    sampler: Literal["auto", "importance", "gibbs"] = "auto"
    max_root: float | None = Field(None, gt=0, description="Leave out draws with a larger root")

    @model_validator(mode="after")
    def _one_scheme(self) -> Self:
        if bool(self.equations) == bool(self.policy or self.fast):
            raise ValueError("identify the system either by 'policy' and 'fast', or by 'equations'")
        return self

    def outside(self) -> tuple[str, ...]:
        return (*self.exogenous, *([self.debt.ratio] if self.debt else []))

    def columns(self, available: Sequence[str]) -> list[str]:
        rows: dict[str, Any] = self.policy or self.equations
        named = [*rows, *(name for row in rows.values() for name in row), *self.fast, *self.shocks]
        named += self.debt.model_dump(exclude={"ratio", "log_scale"}).values() if self.debt else []
        require_names(named, self.variables(available), "A setting")
        for name, row in rows.items():
            if name in row:
                raise ConfigError(f"The equation of '{name}' lists that variable itself. Remove it there.")
        return super().columns(available)


class SwitchingPrior(Strict):
    """What is left empty is scaled to the data. See `models.switching.model.Prior`."""

    mean: float | tuple[float, ...] = 0.0
    sd: float | tuple[float, ...] | None = None
    variance: float | None = Field(None, gt=0)
    variance_weight: float = Field(2.0, gt=0)
    stay: float = Field(8.0, gt=0)
    move: float = Field(2.0, gt=0)


class SwitchingRule(Method):
    """A policy rule whose coefficients switch between regimes that follow a Markov chain."""

    name: ClassVar[str] = "switching_rule"
    title: ClassVar[str] = "Markov-switching policy rule"
    question: ClassVar[str] = "Did the policy rule change, and when?"

    target: str
    regressors: tuple[str, ...] = Field(min_length=1)
    switching: tuple[str, ...] | None = Field(
        None, description="By default every regressor, not the constant"
    )
    constant: bool = True
    switching_variance: bool = False
    regimes: int = Field(2, ge=2, le=9)
    threshold: float | None = Field(None, description="For the first switching coefficient, such as 1")
    prior: SwitchingPrior = SwitchingPrior()
    draws: int = Field(30_000, ge=40, le=10_000_000)
    chains: int = Field(4, ge=1, le=10)
    burn_in: int = Field(10_000, ge=0)
    thin: int = Field(3, ge=1)

    @property
    def terms(self) -> list[str]:
        return [*self.regressors, *(["constant"] if self.constant else [])]

    @property
    def switching_terms(self) -> tuple[str, ...]:
        """The first numbers the regimes, lowest first."""
        return self.regressors if self.switching is None else self.switching

    def columns(self, available: Sequence[str]) -> list[str]:
        require_names(self.switching_terms, self.terms, "'switching'")
        if {"constant", "variance"} & set(self.regressors):
            raise ConfigError("A regressor cannot be called 'constant' or 'variance'. Rename it.")
        if self.threshold is not None and not self.switching_terms:
            raise ConfigError("'threshold' needs a coefficient that switches. Remove it, or set 'switching'.")
        return distinct_columns([self.target, *self.regressors], available)
