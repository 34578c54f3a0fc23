"""Section 3's pooling, and how much of its result is assumed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fiscalflow.models.bands import Band
from fiscalflow.models.pooling import pool
from fiscalflow.models.signs.panel import LOOSE_DISPERSION, dispersion_by_step, pool_responses
from fiscalflow.results.estimates import Recorder
from fiscalflow.studies.canova_pappa.recording import Recording
from fiscalflow.studies.canova_pappa.sampling import per_impact
from fiscalflow.studies.canova_pappa.settings import Settings
from fiscalflow.studies.canova_pappa.specs import DISPERSION, EURO, PRICE, US_PRIOR, Spec

_NORMAL_BANDS = "Pooled bands are normal approximations, so they can cross a sign that is imposed."
_NO_DISPERSION = 1e-12


def pool_spec(out: Recording, averages: dict[str, Band]) -> Band:
    """Record the pooled results and return their unscaled average. `averages` holds earlier ones."""
    recorder, spec, settings = out.recorder, out.spec, out.settings
    single = [Band(*result["to_pool"]) for result in out.found.values()]
    pooled = pool_responses(single, settings.dispersion, None, settings.level)
    recorder.detail("dispersions", _by_dispersion(spec, single, settings), spec=spec.name)
    prior = None
    if spec.union is EURO and settings.euro_prior == "us":
        if spec.name == "euro":
            out.pooled("euro_flat_prior", pooled, _first_year(out, None))
        if prior_source(spec) in averages:
            prior, flat = quarterly_prior(averages[prior_source(spec)], spec.horizon), pooled
            pooled = pool_responses(single, settings.dispersion, prior, settings.level)
            text = (
                "The prior for the euro average is the US posterior, spread evenly over each year's quarters."
            )
            recorder.note(spec.name, text, topic=US_PRIOR)
            _flag_prior(recorder, spec, pooled.average, flat.average)
        else:
            text = "The prior for the euro average is flat, since its US counterpart did not run."
            out = replace(out, notes=[*out.notes, text])
    if prior is None and not spec.variant:
        _flag_dispersion(recorder, spec, single, settings)
    recorder.note(spec.name, _NORMAL_BANDS, topic=DISPERSION)
    out.pooled(spec.name, pooled, _first_year(out, prior) if spec.on_baseline_data else None)
    if not spec.variant and settings.pooled_shock == "one_sd":
        name, measure = f"{spec.name}_one_sd", "percent, for a shock of one standard deviation"
        out.responses(name, spec.union.code, pooled.average, measure)
        recorder.note(name, *out.notes)
    return pooled.average


def quarterly_prior(annual: Band, horizon: int) -> Band:
    """Each quarter has a quarter of its year's US mean and half its standard deviation; later, no prior."""
    years = np.minimum(np.arange(horizon + 1) // 4, len(annual.estimate))
    mean, sd = (np.concatenate([part, np.nan * part[:1]])[years] for part in (annual.estimate, annual.sd))
    return Band.around(mean / 4, sd / 2)


def prior_source(spec: Spec) -> str:
    """The US specification with the same variables."""
    if spec.panel == "euro_latest":
        return "latest"
    return "us" if spec.variant in ("", "from_1999") else f"us_{spec.variant}"


def _first_year(out: Recording, prior: Band | None) -> Band:
    """Each unit's responses summed over the first year, as (unit, variable, shock).

    The sum is pooled as one quantity, since a unit's errors are correlated across quarters. The hierarchy
    is independent across quarters, so its means and variances add.
    """
    periods, settings = out.spec.union.periods_a_year, out.settings
    own = Band(*np.stack([result["year_to_pool"] for result in out.found.values()], axis=1))
    if prior is not None:
        prior = Band.around(prior.estimate[:periods].sum(axis=0), np.linalg.norm(prior.sd[:periods], axis=0))
    dispersion = dispersion_by_step(settings.dispersion, periods).sum()
    return pool(own.estimate, own.sd, dispersion, prior, settings.level).units


def _by_dispersion(spec: Spec, single: list[Band], settings: Settings) -> pd.DataFrame:
    """The average price response under a flat prior, on impact and a year on, for readings of tau."""
    horizons = [0, spec.union.periods_a_year]
    estimates = np.array([band.estimate[horizons] for band in single])
    sds = np.array([band.sd[horizons] for band in single])
    tau = dispersion_by_step(settings.dispersion, spec.horizon + 1)[horizons, None, None]
    rows = []
    for reading, variance in (("variance", tau), ("sd", tau**2), ("none", _NO_DISPERSION)):
        average = pool(estimates, sds, variance, None, settings.level).average
        average = per_impact(average, spec.shocks, settings.level)[:, PRICE]
        for step, column in np.argwhere(np.isfinite(average.estimate)):
            cell = average[step, column]
            rows.append((reading, spec.shocks[column], horizons[step], cell.estimate, cell.lower, cell.upper))
    return pd.DataFrame(rows, columns=["reading", "shock", "horizon", "estimate", "lower", "upper"])


def _flag_prior(recorder: Recorder, spec: Spec, average: Band, flat: Band) -> None:
    weight = 1 - np.nanmean((average.sd[0, PRICE] / flat.sd[0, PRICE]) ** 2)
    if weight > 0.5 and spec.on_baseline_data:
        (recorder.note if spec.variant else recorder.warn)(
            spec.name,
            f"{spec.label}: the US prior has {weight:.0%} of the weight in the average price response on "
            "impact. That average says little about the euro data, and each country is drawn toward it.",
            topic=US_PRIOR,
        )


def _flag_dispersion(recorder: Recorder, spec: Spec, single: list[Band], settings: Settings) -> None:
    observed = pd.DataFrame([band.estimate[0, PRICE] for band in single]).var().max()
    if LOOSE_DISPERSION * observed < settings.dispersion:
        recorder.warn(
            spec.name,
            f"{spec.label}: pooling assumes that price responses on impact have a variance of "
            f"{settings.dispersion:g} across units, but their own estimates have at most {observed:.1g}. "
            "That assumption ('dispersion') widens the average's band; see the table of dispersions.",
            topic=DISPERSION,
        )
