"""The posterior work for one panel. Results are keyed `spec/name`."""

import numpy as np

from fiscalflow.models.counterfactual.mapping import Experiment
from fiscalflow.models.counterfactual.posterior import CounterfactualPosterior
from fiscalflow.panels.panel import Panel
from fiscalflow.studies.beraja import outcomes
from fiscalflow.studies.beraja.experiments import (
    SYMBOLS,
    Rule,
    admissible,
    ending_transfers,
    fully_restricted,
    no_transfers,
)
from fiscalflow.studies.beraja.sample import Sample, measured_asset_ratio, settings_for
from fiscalflow.studies.beraja.settings import PAPER_ASSET_RATIO, Settings
from fiscalflow.studies.beraja.transfer_rule import REGRESSIONS
from fiscalflow.tasks import Arrays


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
        return _statistics(under(ending_transfers(rule, ratio).experiment(SYMBOLS)), sample)

    if name == "ols":
        specs |= {f"rule_{n}": statistics(other) for n, other in enumerate(settings.other_rules, 1)}
        specs["no_asset_response"] = statistics([*rule[:2], 0.0])
        measured = measured_asset_ratio(panel)
        specs["measured_ratio"] = baseline if measured == settings.asset_ratio else statistics(rule, measured)
        for spec, tax_rate in (("lump_sum", 0.0), ("distortionary", settings.tax_rate)):
            specs[spec] = _statistics(under(fully_restricted(rule, settings, tax_rate)), sample)
        calibrated = under(no_transfers(rule, settings.at_ratio(PAPER_ASSET_RATIO)))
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
