"""The study's tasks, and the recording of their results."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtr

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band, quantile_band
from fiscalflow.models.counterfactual.mapping import Experiment
from fiscalflow.models.counterfactual.posterior import CounterfactualPosterior
from fiscalflow.models.var import VarFit, largest_root
from fiscalflow.notes import Note
from fiscalflow.panels.panel import Panel, Panels
from fiscalflow.results.estimates import Recorder
from fiscalflow.results.reliability import explodes_at
from fiscalflow.studies.beraja import outcomes
from fiscalflow.studies.beraja.calibrated import impact_elasticities
from fiscalflow.studies.beraja.experiments import (
    RESTRICTION_WORDS,
    SHOCKS,
    SYMBOLS,
    Rule,
    admissible,
    ending_transfers,
    fully_restricted,
    no_transfers,
    tax_wedge,
)
from fiscalflow.studies.beraja.outcomes import FEWEST_DRAWS
from fiscalflow.studies.beraja.sample import VARIABLES, Sample, growth, measured_asset_ratio, settings_for
from fiscalflow.studies.beraja.settings import PAPER_ASSET_RATIO, Settings
from fiscalflow.studies.beraja.transfer_rule import BIVARIATE, REGRESSIONS
from fiscalflow.tasks import Arrays, Streams, Task

_WEAK_INSTRUMENTS = 10.0
_FAR_RATIO = 2.0
_NO_SHOCKS = Note("too few draws have an admissible factorisation to identify the shocks")
_SHOWN_IN_FULL = {
    "ols": "of the baseline",
    "latest": "of the extended sample",
    "paper_ratio": "at the paper's asset ratio",
}


def tasks(panels: Panels, settings: Settings) -> dict[str, Task]:
    built = {name: panel for name, panel in panels.built.items() if name != "house_prices"}
    return {name: partial(sample_posterior, name, panel, settings) for name, panel in built.items()}


def record(
    recorder: Recorder, panels: Panels, settings: Settings, sampled: dict[str, Arrays], streams: Streams
) -> None:
    recorder.detail("calibrated", impact_elasticities(settings))
    for name, reason in panels.skips.items():
        if name != "house_prices":
            recorder.skip(name, reason)
    for name, arrays in sampled.items():
        sample, specs = Sample.of(panels[name], settings), by_spec(arrays)
        for spec, values in specs.items():
            recorder.note(spec, *panels[name].remarks)
            _record_posterior(recorder, spec, values, sample, settings)
        _record_regression(recorder, name, "ols", sample, {}, np.ones(1), settings, streams)
        _record_point(recorder, name, sample, panels, settings)
        if name == "ols":
            recorder.note("rule", *panels[name].remarks)  # for exhibits that do not rest on the posterior
            _record_instrumented(recorder, sample, specs["ols"], panels, settings, streams)
            mismatch = _mismatch(PAPER_ASSET_RATIO, measured_asset_ratio(panels[name]))
            recorder.note("paper_ratio", f"This is the paper's calibration. {mismatch}")
        if name in ("ols", "latest"):
            _record_asset_ratio(recorder, name, measured_asset_ratio(panels[name]), settings)


def _record_asset_ratio(recorder: Recorder, spec: str, measured: float, settings: Settings) -> None:
    recorder.parameter(spec, "US", "measured_asset_ratio", measured)
    given = settings.asset_ratio
    recorder.parameter(spec, "US", "asset_ratio", given or measured)
    if given is None:
        recorder.note(
            spec,
            f"Assets are {measured:.3g} times transfers, as measured on these data; the paper calibrates "
            f"{PAPER_ASSET_RATIO:g}.",
        )
    elif max(measured / given, given / measured) > _FAR_RATIO:
        recorder.warn(
            spec, Note(_mismatch(given, measured), remedy="Set 'asset_ratio' to null to use the data's.")
        )


def _mismatch(given: float, measured: float) -> str:
    return (
        f"The counterfactual takes assets to be {given:g} times transfers, but in these data they are "
        f"{measured:.3g} times, so it {'over' if measured > given else 'under'}states how far transfers move "
        "assets."
    )


def _record_posterior(
    recorder: Recorder, spec: str, values: Arrays, sample: Sample, settings: Settings
) -> None:
    weights = values["weights"]
    count = round(weights.sum())
    if spec in _SHOWN_IN_FULL:
        stable = round(weights[values["stable"]].sum()) if count else 0
        recorder.warn(
            spec,
            f"The counterfactual {_SHOWN_IN_FULL[spec]} is only "
            f"set-identified: {count:,} of {settings.draws:,} posterior draws ({count / settings.draws:.0%}) "
            f"have an admissible factorisation, and {stable:,} of those a stationary VAR. Medians and bands "
            "are over the admissible ones, with the transfer rule taken as known.",
        )
    if spec in ("channels", "lump_sum", "distortionary"):
        recorder.note(
            spec,
            "Changing the labour market needs two restrictions beyond the paper's. Here the Euler equation "
            f"{RESTRICTION_WORDS[settings.euler_restriction]}, and the labour equation "
            f"{RESTRICTION_WORDS[settings.labour_restriction]}.",
        )
    recorder.parameter(spec, "US", "admissible_share", count / settings.draws)
    if count < FEWEST_DRAWS:
        recorder.skip(
            f"{spec}_counterfactual",
            f"{count} of {settings.draws} draws have an admissible factorisation, and {FEWEST_DRAWS} are "
            "needed; raise 'draws'",
        )
        return
    _record_outcomes(recorder, spec, values, sample, settings)
    if "sd_reduction" in values:
        # The median's rank is binomial, so its simulation error is the spread of these two quantiles.
        around = quantile_band(values["sd_no_transfers"], count**-0.5, weights)
        recorder.parameter(spec, "US", "simulation_error", float(around.upper - around.lower) / 2)
        recorder.parameter(
            spec, "US", "probability_reduction", np.average(values["sd_reduction"] > 0, weights=weights)
        )
        recorder.parameter(spec, "US", "stationary_share", weights[values["stable"]].sum() / settings.draws)
    if "gain_worst_fifth" in values:
        gaining = np.average(values["gain_worst_fifth"] > 0, weights=weights)
        recorder.parameter(spec, "US", "probability_worst_fifth_gain", gaining)


def _record_outcomes(
    recorder: Recorder, spec: str, values: Arrays, sample: Sample, settings: Settings
) -> None:
    """Without weights, `values` are those of one pinned factorisation."""

    def band(draws: Array, rows: np.ndarray | slice = slice(None)) -> Band:
        if "weights" not in values:
            return Band.around(draws[0])
        # The counterfactual has poles within the posterior, so no standard deviation is given.
        found = quantile_band(draws[rows], settings.level, values["weights"][rows])
        return replace(found, sd=found.sd * np.nan)

    for name, draws in values.items():
        if draws.ndim == 1 and name not in ("weights", "stable"):
            known = np.isfinite(draws)
            if known.all() or ("weights" in values and values["weights"][known].sum() >= FEWEST_DRAWS):
                recorder.parameter(spec, "US", name, band(draws, known))
    if "responses" in values:
        variables = [*VARIABLES, *(f"{variable}_no_transfers" for variable in VARIABLES)]
        measure = "percent deviation from the union, per standard deviation of the shock"
        limit = explodes_at(float(largest_root(_point_estimate(sample, settings).lag_matrices)))
        recorder.responses(spec, "US", SHOCKS, variables, band(values["responses"]), measure, limit)
        gains = band(values["gains"])
        for place, state in enumerate(sample.states):
            recorder.parameter(spec, state, "employment_gain", gains[place])
    if "densities" in values:
        columns = ["actual", "no_transfers", "no_rigidities", "neither"]
        recorder.detail(
            "densities",
            pd.DataFrame(values["densities"].T, columns=columns).assign(growth=outcomes.GROWTH_GRID),
        )


def _point_estimate(sample: Sample, settings: Settings) -> VarFit:
    rule = REGRESSIONS["ols"].fit(sample).coefficients
    return ending_transfers(rule, settings.calibrated_ratio).reduced_form(sample.frame)


def _record_point(recorder: Recorder, name: str, sample: Sample, panels: Panels, settings: Settings) -> None:
    rule, fit = REGRESSIONS["ols"].fit(sample).coefficients, _point_estimate(sample, settings)
    result = outcomes.factorisations(fit, rule, settings_for(panels[name], settings))
    deviation, skewness = sample.dispersion(sample.data[:, sample.report, 0])
    numbers = {
        "sd_data": deviation,
        "skewness_data": skewness,
        "observations": len(fit.targets),
        "largest_root": largest_root(fit.lag_matrices),
        "real_factorisations": len(result),
        "admissible_factorisations": result.admissible.sum(),
        "income_slope": BIVARIATE.fit(sample).coefficients[0],
        "tax_term": -tax_wedge(rule, settings.tax_rate) * (1 + rule[0]),
    }
    for parameter, value in numbers.items():
        recorder.parameter(name, "US", parameter, float(value))
    recorder.detail("factorisations", outcomes.described(result, sample), spec=name)
    if name == "ols" and settings.pin is not None:
        chosen = outcomes.pinned(result, settings.pin)
        values = outcomes.statistics(chosen, sample) | outcomes.paths(chosen, sample, settings)
        _record_outcomes(recorder, "pinned", values, sample, settings)
        verdict = "is admissible" if chosen.admissible[0] else f"is not admissible ({chosen.status[0]})"
        recorder.warn(
            "pinned",
            f"Factorisation {settings.pin} of the point estimate was chosen by the user, not by the data, "
            f"and {verdict}. It has no band.",
        )
        recorder.note("pinned", *panels[name].remarks)
        _record_asset_ratio(recorder, "pinned", measured_asset_ratio(panels[name]), settings)


def _record_instrumented(
    recorder: Recorder, sample: Sample, baseline: Arrays, panels: Panels, settings: Settings, streams: Streams
) -> None:
    instruments = {}
    if round(baseline["weights"].sum()) >= FEWEST_DRAWS:
        instruments["shocks"] = baseline["instruments"]
    if "house_prices" in panels:
        priced = np.isin(sample.states, list(panels["house_prices"].frames))
        instruments["house_prices"] = np.full((len(priced), 1), np.nan)
        instruments["house_prices"][priced] = growth(panels["house_prices"], "house_prices")[:, -1]
    for spec, regression in REGRESSIONS.items():
        if lacking := [name for name in regression.instruments if name not in instruments]:
            reasons = [panels.skips.get(name, _NO_SHOCKS) for name in lacking]
            recorder.skip(spec, replace(reasons[-1], text="; ".join(note.text for note in reasons)))
        elif regression.instruments:
            weights = baseline["weights"] if "shocks" in regression.instruments else np.ones(1)
            kept = priced if "house_prices" in regression.instruments else np.ones(len(sample.states), bool)
            known = {name: instruments[name][..., kept, :] for name in regression.instruments}
            _record_regression(recorder, spec, spec, sample.among(kept), known, weights, settings, streams)
            recorder.note(spec, *panels["ols"].remarks)
            if "house_prices" in regression.instruments:
                recorder.note(spec, *panels["house_prices"].remarks)


def _record_regression(
    recorder: Recorder,
    spec: str,
    kind: str,
    sample: Sample,
    instruments: Arrays,
    weights: Array,
    settings: Settings,
    streams: Streams,
) -> None:
    """Shocks differ by factorisation, so a regression on them is run for each, and medians are recorded."""
    regression = REGRESSIONS[kind]
    fit = regression.fit(sample, instruments)

    def median(values: Array) -> Array:
        return (
            quantile_band(values, weights=weights).estimate if "shocks" in regression.instruments else values
        )

    estimate, error = median(fit.coefficients), median(fit.errors)
    band = Band.around(estimate, error, ndtri((1 + settings.level) / 2))
    if "shocks" in regression.instruments:
        noisy = fit.coefficients + fit.errors * streams(spec).standard_normal(fit.errors.shape)
        spread = quantile_band(noisy, settings.level, weights)
        band = Band(estimate, spread.lower, spread.upper, error)
    p_values = 2 * stdtr(fit.degrees_of_freedom, -np.abs(estimate / error))
    for place, parameter in enumerate(regression.parameters):
        recorder.parameter(spec, "US", parameter, band[place], p_value=float(p_values[place]))
    recorder.parameter(spec, "US", "r_squared", float(median(fit.r_squared)))
    if regression.instruments:
        strength = float(median(fit.first_stage_f))
        recorder.parameter(spec, "US", "first_stage_f", strength)
        if strength < _WEAK_INSTRUMENTS:
            recorder.warn(spec, f"{regression.label}: weak instruments (first-stage F of {strength:.1f}).")


def sample_posterior(name: str, panel: Panel, settings: Settings, rng: np.random.Generator) -> Arrays:
    """The baseline's variants all use its draws, so that they differ by their assumptions alone."""
    sample, settings = Sample.of(panel, settings), settings_for(panel, settings)
    rule = REGRESSIONS["ols"].fit(sample).coefficients
    method = ending_transfers(rule, settings.calibrated_ratio)
    # Determinacy under the observed policy does not depend on the rule, so one screening serves all rules.
    screening = {"draws": settings.draws, "new_policy": method.policy if name == "ols" else {}}
    candidates = method.model_copy(update=screening).estimate(sample.frame, rng)
    any_return = candidates.under(method.experiment(SYMBOLS)) if name == "ols" else candidates
    posterior = admissible(any_return, settings)
    baseline = _statistics(posterior, sample)
    specs = {name: baseline | (_paths(posterior, sample, settings) if name in ("ols", "latest") else {})}

    def under(experiment: Experiment) -> CounterfactualPosterior:
        return admissible(candidates.under(experiment), settings)

    def statistics(rule: Rule, ratio: float = settings.calibrated_ratio) -> Arrays:
        return _statistics(under(no_transfers(rule, ratio)), sample)

    if name == "ols":
        specs |= {f"rule_{n}": statistics(other) for n, other in enumerate(settings.other_rules, 1)}
        specs["no_asset_response"] = statistics([*rule[:2], 0.0])
        measured = measured_asset_ratio(panel)
        specs["measured_ratio"] = baseline if measured == settings.asset_ratio else statistics(rule, measured)
        for spec, tax_rate in (("lump_sum", 0.0), ("distortionary", settings.tax_rate)):
            specs[spec] = _statistics(under(fully_restricted(rule, settings, tax_rate)), sample)
        calibrated = under(no_transfers(rule, PAPER_ASSET_RATIO))
        specs["paper_ratio"] = _statistics(calibrated, sample) | _paths(calibrated, sample, settings)
        if settings.positive_return:
            specs["any_return"] = _statistics(any_return, sample)
        specs["channels"] = outcomes.channels(posterior, rule, sample, settings)
    return {f"{spec}/{key}": values for spec, arrays in specs.items() for key, values in arrays.items()}


def by_spec(arrays: Arrays) -> dict[str, Arrays]:
    specs: dict[str, Arrays] = {}
    for name, values in arrays.items():
        spec, key = name.split("/")
        specs.setdefault(spec, {})[key] = values
    return specs


def _statistics(posterior: CounterfactualPosterior, sample: Sample) -> Arrays:
    found = outcomes.in_chunks(posterior.kept, lambda kept: outcomes.statistics(kept, sample))
    return {"weights": posterior.weights, **found}


def _paths(posterior: CounterfactualPosterior, sample: Sample, settings: Settings) -> Arrays:
    return outcomes.in_chunks(posterior.kept, lambda kept: outcomes.paths(kept, sample, settings))
