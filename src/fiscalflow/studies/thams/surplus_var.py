"""Section 2: the VAR in surplus and liabilities, and the share of its surplus shocks that are Ricardian."""

import warnings
from dataclasses import astuple
from functools import partial

import numpy as np
import pandas as pd

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band, quantile_band
from fiscalflow.models.errors import ModelError
from fiscalflow.models.signs.restrictions import Restriction
from fiscalflow.models.signs.sampler import acceptance_share, sample_signs
from fiscalflow.models.var import VarFit, draw_posterior, fit_var, lag_matrices, largest_root
from fiscalflow.results.estimates import Recorder
from fiscalflow.studies.thams.settings import Settings
from fiscalflow.studies.thams.specs import Spec, left_out
from fiscalflow.tasks import Arrays, Task

VARIABLES = ("surplus", "liabilities")
RICARDIAN = (
    Restriction("surplus", 0, 1, label="surplus"),
    Restriction("surplus", 1, -1, label="liabilities"),
)
_MOST_PATHS = 50_000
"""Responses held at once. Further rotations sharpen the share only."""
_FORMS = 2000
"""Posterior draws for the share's band and the roots."""
_EXPLOSIVE_LIMIT = 0.5


class _UhligFit(VarFit):
    """The paper's prior, N0 = v0 = 0, leaves Sigma's posterior T degrees of freedom rather than T - k."""

    @property
    def degrees_of_freedom(self) -> int:
        return len(self.targets)


def closed_form_share(covariance: Array) -> Array:
    """The share of rotations that move the two variables in opposite directions: arccos(rho) / pi."""
    return np.arccos(_correlation(covariance)) / np.pi


def tasks(spec: Spec, frame: pd.DataFrame, settings: Settings) -> dict[str, Task]:
    orders = sorted({settings.lags, *settings.other_lags})
    return {_task(spec, lags): partial(_sample, spec, frame, settings, lags) for lags in orders}


def record(
    recorder: Recorder,
    spec: Spec,
    label: str,
    frame: pd.DataFrame,
    settings: Settings,
    sampled: dict[str, Arrays],
) -> None:
    name, unit, main = spec.name, spec.unit, sampled[_task(spec, settings.lags)]
    measure = "percentage points of GDP, for a shock of one standard deviation, in the Ricardian draws only"
    recorder.responses(name, unit, ["surplus"], VARIABLES, Band(*main["responses"]), measure)
    for parameter in ("ricardian_share", "residual_correlation"):
        recorder.parameter(name, unit, parameter, Band(*main[parameter]), level=settings.level)
    recorder.parameter(name, unit, "explosive_share", float(main["explosive"]))
    recorder.parameter(
        name, unit, "liabilities_unit_root_p", _unit_root_p(frame["liabilities"], settings.lags)
    )
    for lags in sorted(set(settings.other_lags) - {settings.lags}):
        other = sampled[_task(spec, lags)]
        if other:
            share = Band(*other["ricardian_share"])
            recorder.parameter(name, unit, f"ricardian_share_lags_{lags}", share, level=settings.level)
        else:
            recorder.note(name, f"{label}: too few quarters for {lags} lags.")
    if main["explosive"] > _EXPLOSIVE_LIMIT:
        recorder.warn(
            name,
            f"{label}: {main['explosive']:.0%} of draws are explosive, so distant responses mean little.",
        )


def _task(spec: Spec, lags: int) -> str:
    return f"{spec.name}, {lags} lags"


def _sample(
    spec: Spec, frame: pd.DataFrame, settings: Settings, lags: int, rng: np.random.Generator
) -> Arrays:
    keep = ~frame.index.isin(left_out(spec, frame.index, settings))
    try:
        fit = _UhligFit(**vars(fit_var(frame[list(VARIABLES)].to_numpy(), lags, keep=keep)))
    except ModelError:
        if lags == settings.lags:
            raise
        return {}
    coefficients, covariances = draw_posterior(fit, _FORMS, rng)
    share = np.array(acceptance_share(fit, RICARDIAN, rng, tries=settings.rotations))
    bands = {
        "ricardian_share": quantile_band(closed_form_share(covariances), settings.level, estimate=share),
        "residual_correlation": quantile_band(_correlation(covariances), settings.level),
    }
    if lags == settings.lags:
        bands["responses"] = _responses(fit, settings, rng)
    explosive = np.mean(largest_root(lag_matrices(coefficients, lags)) > 1)
    return {name: np.array(astuple(band)) for name, band in bands.items()} | {
        "explosive": np.array(explosive)
    }


def _responses(fit: VarFit, settings: Settings, rng: np.random.Generator) -> Band:
    tries = min(settings.rotations, _MOST_PATHS)
    draws = sample_signs(fit, RICARDIAN, rng, draws=tries, budget=tries, steps=settings.horizon + 1)
    return draws.band(level=settings.level)


def _correlation(covariance: Array) -> Array:
    return covariance[..., 0, 1] / np.sqrt(covariance[..., 0, 0] * covariance[..., 1, 1])


def _unit_root_p(series: pd.Series, lags: int) -> float:
    """The augmented Dickey-Fuller test with a constant, and the differences that the VAR's lags imply."""
    from statsmodels.tsa.stattools import adfuller  # takes a second to import

    with warnings.catch_warnings(action="ignore", category=FutureWarning):  # about its return type
        return float(adfuller(series.to_numpy(), maxlag=lags - 1, autolag=None)[1])
