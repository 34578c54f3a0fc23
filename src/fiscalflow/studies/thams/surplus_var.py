"""Section 2: the VAR in surplus and liabilities, and the share of its surplus shocks that are Ricardian."""

from dataclasses import astuple, replace
from functools import cached_property, partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.config.study import Window
from fiscalflow.methods.sign_restrictions import SignRestrictions
from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band, quantile_band
from fiscalflow.models.draws import Draws
from fiscalflow.models.errors import ModelError
from fiscalflow.models.signs.sampler import acceptance_share
from fiscalflow.models.specification_tests import dickey_fuller
from fiscalflow.models.var import VarFit, lag_matrices, largest_root
from fiscalflow.models.var_design import VarDesign
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Recorder
from fiscalflow.results.reliability import explodes_at
from fiscalflow.studies.guards import ANY_ROOT
from fiscalflow.studies.thams.specs import ODD_QUARTER, Spec
from fiscalflow.tasks import Arrays, Streams, Task

VARIABLES = ("surplus", "liabilities")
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


class _UhligDesign(VarDesign):
    @cached_property
    def fit(self) -> VarFit:
        return _UhligFit(**vars(super().fit))


class _PapersVar(SignRestrictions):
    def design(self, frame: pd.DataFrame, **parts: Any) -> VarDesign:
        plain = replace(super().design(frame, **parts), triangular_root=False)  # and with nothing cached
        return _UhligDesign(**vars(plain))


RICARDIAN = _PapersVar(order=VARIABLES, shocks={"surplus": {"surplus": "rises", "liabilities": "falls"}})


def closed_form_share(covariance: Array) -> Array:
    """The share of rotations that move the two variables in opposite directions: arccos(rho) / pi."""
    return np.arccos(_correlation(covariance)) / np.pi


def tasks(spec: Spec, frame: pd.DataFrame) -> dict[str, Task]:
    orders = sorted({spec.settings.lags, *spec.settings.other_lags})
    return {_task(spec, lags): partial(_sample, spec, frame, lags) for lags in orders}


def record(recorder: Recorder, spec: Spec, panels: Panels, sampled: dict[str, Arrays]) -> None:
    settings, label, frame = spec.settings, spec.label(panels), panels[spec.panel].frame
    name, unit, main = spec.name, spec.unit, sampled[_task(spec, settings.lags)]
    measure = "percentage points of GDP, for a shock of one standard deviation, in the Ricardian draws only"
    limit = explodes_at(float(main["root"]))
    recorder.responses(name, unit, ["surplus"], VARIABLES, Band(*main["responses"]), measure, limit)
    for parameter in ("ricardian_share", "residual_correlation"):
        recorder.parameter(name, unit, parameter, Band(*main[parameter]), level=settings.level)
    recorder.parameter(name, unit, "explosive_share", float(main["explosive"]))
    _, unit_root_p = dickey_fuller(frame["liabilities"].to_numpy(), settings.lags - 1, trend=False)
    recorder.parameter(name, unit, "liabilities_unit_root_p", unit_root_p)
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


def record_choices(recorder: Recorder, spec: Spec, frame: pd.DataFrame, streams: Streams) -> None:
    """The Ricardian share under every way of building the data from the German history.

    Each is the closed form's posterior mean, on the same random numbers, so they differ by the data alone.
    """
    odd = Window(start=ODD_QUARTER, end=ODD_QUARTER)
    seasons = {"adjusted": "adjusted", "dummies": "unadjusted", "none": "unadjusted"}
    quarters = {"kept": (), "left out": (odd,)} if ODD_QUARTER in frame.index else {"outside": ()}
    rows = []
    for debt, season, quarter in product(frame.columns.drop(["adjusted", "unadjusted"]), seasons, quarters):
        changes = {"seasonal_dummies": season == "dummies", "exclude": quarters[quarter]}
        method = _PapersVar(**dict(method_for(spec)) | changes)
        try:
            fit = method.design(frame[[seasons[season], debt]].set_axis(VARIABLES, axis=1)).fit
        except ModelError:  # too few quarters for the dummies
            continue
        shares = closed_form_share(Draws.posterior(fit, _FORMS, streams(spec.choices)).covariances)
        band = quantile_band(shares, spec.settings.level, estimate=shares.mean())
        rows.append((*debt.split(), season, quarter, *map(float, band.columns.values())))
    columns = ["debt", "interpolation", "seasons", "odd_quarter", "estimate", "lower", "upper"]
    recorder.detail("ricardian_choices", pd.DataFrame(rows, columns=columns), spec=spec.name)


def method_for(spec: Spec, lags: int = 0) -> SignRestrictions:
    chosen = {"lags": lags or spec.settings.lags, "exclude": spec.excluded, "root_limit": ANY_ROOT}
    return _PapersVar(**dict(RICARDIAN) | chosen | spec.settings.model_dump(include={"horizon", "level"}))


def _task(spec: Spec, lags: int) -> str:
    return f"{spec.name}, {lags} lags"


def _sample(spec: Spec, frame: pd.DataFrame, lags: int, rng: np.random.Generator) -> Arrays:
    method, settings = method_for(spec, lags), spec.settings
    try:
        fit = method.design(frame).fit
    except ModelError:
        if lags == settings.lags:
            raise
        return {}
    forms, tries = Draws.posterior(fit, _FORMS, rng), min(settings.var_draws, _MOST_PATHS)
    share = np.array(acceptance_share(fit, method.restrictions(VARIABLES), rng, tries=settings.var_draws))
    bands = {
        "ricardian_share": quantile_band(
            closed_form_share(forms.covariances), settings.level, estimate=share
        ),
        "residual_correlation": quantile_band(_correlation(forms.covariances), settings.level),
    }
    if lags == settings.lags:
        bands["responses"] = method.estimate(frame, rng, draws=tries, budget=tries).responses()
    explosive = np.mean(largest_root(lag_matrices(forms.coefficients, lags)) > 1)
    roots = {"explosive": np.array(explosive), "root": np.array(largest_root(fit.lag_matrices))}
    return {name: np.array(astuple(band)) for name, band in bands.items()} | roots


def _correlation(covariance: Array) -> Array:
    return covariance[..., 0, 1] / np.sqrt(covariance[..., 0, 0] * covariance[..., 1, 1])
