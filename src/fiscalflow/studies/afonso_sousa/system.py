"""From a country's panel and the settings to the estimated system."""

import numpy as np
import pandas as pd

from fiscalflow.errors import ConfigError
from fiscalflow.models.a0_posterior import Sampling
from fiscalflow.models.arrays import Array
from fiscalflow.models.debt import DebtIdentity
from fiscalflow.models.debt_var import Feedback
from fiscalflow.models.equation_patterns import policy_pattern
from fiscalflow.models.simultaneous import SimultaneousResult, estimate_simultaneous
from fiscalflow.studies.afonso_sousa.features import LONGEST_TIMING
from fiscalflow.studies.afonso_sousa.samples import observed_quarters, outside_pandemic
from fiscalflow.studies.afonso_sousa.settings import Country, Settings
from fiscalflow.studies.afonso_sousa.specs import COLUMN, SHOCKS, VARIABLES, Spec

IDENTITY = DebtIdentity(*(COLUMN[name] for name in ("spending", "revenue", "gdp", "prices", "cost_of_debt")))


def restrictions(country: Country, settings: Settings) -> Array:
    """Equation 4: stock prices are fast, and Table 1 fixes the automatic responses of the budget."""
    elasticities = {}
    for name in SHOCKS if settings.first == "spending" else SHOCKS[::-1]:
        known = getattr(settings.elasticities[country], name)
        elasticities[COLUMN[name]] = {
            COLUMN["gdp"]: known.output,
            COLUMN["prices"]: known.prices,
            COLUMN["cost_of_debt"]: known.cost_of_debt / 100,  # the rate is in points, the budget in logs
        }
    return policy_pattern(len(VARIABLES), elasticities, fast=[COLUMN["stock_prices"]])


def dummies_in_sample(quarters: pd.PeriodIndex, country: Country, settings: Settings) -> list[str]:
    return sorted(
        set(settings.dummies.get(country, ())) & set(observed_quarters(quarters, settings).astype(str))
    )


def budget_shares(frame: pd.DataFrame, settings: Settings) -> Array:
    """Spending and revenue over GDP, on average."""
    rows = frame.loc[observed_quarters(frame.index, settings)]
    return np.exp(rows[list(SHOCKS)].sub(rows["gdp"], axis=0)).mean().to_numpy()


def estimate_system(
    frame: pd.DataFrame, country: Country, spec: Spec, settings: Settings, rng: np.random.Generator
) -> SimultaneousResult:
    quarters, debt = frame.index, frame["debt"].to_numpy()
    terms = [quarters == pd.Period(dummy, "Q") for dummy in dummies_in_sample(quarters, country, settings)]
    if settings.seasonal_dummies:
        terms += [quarters.quarter == quarter for quarter in (2, 3, 4)]
    if not spec.feedback and settings.debt_without_feedback == "exogenous":
        terms.append(np.roll(debt, 1))
    shocks, sizes = [COLUMN[name] for name in SHOCKS], None
    if settings.shock_size:
        sizes = dict(zip(shocks, settings.shock_size / 100 / budget_shares(frame, settings), strict=True))
    return estimate_simultaneous(
        frame[list(VARIABLES)].to_numpy(),
        restrictions(country, settings),
        rng,
        lags=settings.lags,
        trend=settings.trend,
        exogenous=np.column_stack(terms) if terms else None,
        keep=outside_pandemic(quarters, settings),
        feedback=Feedback(IDENTITY, debt) if spec.feedback else None,
        sampling=Sampling(**{name: getattr(settings, name) for name in Sampling.__dataclass_fields__}),
        steps=max(settings.horizon, LONGEST_TIMING) + 1,
        shocks=shocks,
        shock_sizes=sizes,
        start=_start_row(quarters, country, settings),
        max_root=settings.max_root,
    )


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
