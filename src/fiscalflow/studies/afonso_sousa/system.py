"""From a country's panel and the settings to the estimated system."""

from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.errors import ConfigError
from fiscalflow.methods.simultaneous import Simultaneous
from fiscalflow.models.a0_posterior import Sampling
from fiscalflow.models.arrays import Array
from fiscalflow.models.debt import DebtIdentity
from fiscalflow.models.simultaneous import SimultaneousSvar
from fiscalflow.models.var_design import VarDesign
from fiscalflow.studies.afonso_sousa.features import LONGEST_TIMING
from fiscalflow.studies.afonso_sousa.samples import observed_quarters
from fiscalflow.studies.afonso_sousa.settings import Country, Settings
from fiscalflow.studies.afonso_sousa.specs import COLUMN, SHOCKS, VARIABLES, Spec
from fiscalflow.studies.guards import ANY_ROOT

_ROLES = {
    "spending": "spending",
    "revenue": "revenue",
    "output": "gdp",
    "prices": "prices",
    "rate": "cost_of_debt",
}
_SHARED = {"lags", "trend_degree", "seasonal_dummies", "exclude", "level", "max_root"}
IDENTITY = DebtIdentity(**{role: COLUMN[name] for role, name in _ROLES.items()})


class _PapersSystem(Simultaneous):
    """With every limit of the samplers open to the study's settings."""

    options: Sampling = Sampling()
    bias_correction: bool = False

    def sampling(self) -> Sampling:
        return self.options

    def design(self, frame: pd.DataFrame, **parts: Any) -> VarDesign:
        return super().design(frame, triangular_root=False, **parts)


def system(country: Country, settings: Settings, **more: Any) -> Simultaneous:
    """Equation 4: stock prices are fast, and Table 1 fixes the automatic responses of the budget."""
    policy = {}
    for name in SHOCKS if settings.first == "spending" else SHOCKS[::-1]:
        known = getattr(settings.elasticities[country], name)
        # The rate is in points, and the budget in logs.
        policy[name] = {"gdp": known.output, "prices": known.prices, "cost_of_debt": known.cost_of_debt / 100}
    return _PapersSystem(
        order=VARIABLES,
        policy=policy,
        fast=("stock_prices",),
        shocks=SHOCKS,
        horizon=max(settings.horizon, LONGEST_TIMING),
        options=Sampling(thinning=settings.thin, **settings.model_dump(include=set(vars(Sampling())))),
        **settings.model_dump(include=_SHARED) | more,
    )


def dummies_in_sample(quarters: pd.PeriodIndex, country: Country, settings: Settings) -> list[str]:
    return sorted(
        set(settings.dummies.get(country, ())) & set(observed_quarters(quarters, settings).astype(str))
    )


def budget_shares(frame: pd.DataFrame, settings: Settings) -> Array:
    """Spending and revenue over GDP, on average."""
    rows = frame.loc[observed_quarters(frame.index, settings)]
    return np.exp(rows[list(SHOCKS)].sub(rows["gdp"], axis=0)).mean().to_numpy()


def method_for(
    frame: pd.DataFrame, country: Country, spec: Spec, settings: Settings
) -> tuple[Simultaneous, pd.DataFrame]:
    """A specification's method, and the frame that it takes."""
    more: dict[str, Any] = {"dummies": dummies_in_sample(frame.index, country, settings)}
    if spec.feedback:
        more["debt"] = {"ratio": "debt", "log_scale": 1, **_ROLES}
    elif settings.debt_without_feedback == "exogenous":
        frame, more["exogenous"] = frame.assign(last_debt=np.roll(frame["debt"], 1)), ["last_debt"]
    return system(country, settings, root_limit=ANY_ROOT, **more), frame


def estimate_system(
    frame: pd.DataFrame, country: Country, spec: Spec, settings: Settings, rng: np.random.Generator
) -> SimultaneousSvar:
    method, frame = method_for(frame, country, spec, settings)
    sizes = {}
    if settings.shock_size:
        in_logs = settings.shock_size / 100 / budget_shares(frame, settings)
        sizes = {COLUMN[name]: size for name, size in zip(SHOCKS, in_logs, strict=True)}
    start = _start_row(frame.index, country, settings)
    return method.estimate(frame, rng, equation_sizes=sizes, start=start)


def _start_row(quarters: pd.PeriodIndex, country: Country, settings: Settings) -> int | None:
    if country not in settings.response_start:
        return None
    start, allowed = pd.Period(settings.response_start[country], "Q"), quarters[settings.lags - 1 :]
    if start not in allowed:
        raise ConfigError(
            f"'response_start.{country}' is {start}, outside the sample. "
            f"Choose a quarter from {allowed[0]} to {allowed[-1]}."
        )
    return int(quarters.get_loc(start))
