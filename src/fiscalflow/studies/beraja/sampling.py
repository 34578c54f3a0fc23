"""The posterior work for one panel. Results are keyed `spec/name`."""

import numpy as np

from fiscalflow.models.counterfactual.posterior import CounterfactualPosterior
from fiscalflow.panels.panel import Panel
from fiscalflow.studies.beraja import outcomes
from fiscalflow.studies.beraja.experiments import (
    SYMBOLS,
    admissible,
    fiscal_union,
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
    method = fiscal_union(rule, settings.calibrated_ratio)
    experiment = method.experiment(SYMBOLS)
    # Determinacy under the observed policy does not depend on the rule, so one screening serves all rules.
    screening = {"draws": settings.draws, "new_policy": method.policy if name == "ols" else {}}
    candidates = method.model_copy(update=screening).estimate(sample.frame, rng)
    posterior = admissible(candidates, experiment, settings)
    specs = {
        name: _with_paths(posterior, sample, settings)
        if name in ("ols", "latest")
        else _statistics(posterior, sample)
    }
    if name == "ols":
        variants = {
            f"rule_{n}": no_transfers(other, settings) for n, other in enumerate(settings.other_rules, 1)
        }
        variants["no_asset_response"] = no_transfers([*rule[:2], 0.0], settings)
        variants["measured_ratio"] = no_transfers(rule, settings.at_ratio(measured_asset_ratio(panel)))
        variants["lump_sum"] = fully_restricted(rule, settings)
        variants["distortionary"] = fully_restricted(rule, settings, settings.tax_rate)
        specs |= {
            spec: _statistics(admissible(candidates, e, settings), sample) for spec, e in variants.items()
        }
        calibrated = no_transfers(rule, settings.at_ratio(PAPER_ASSET_RATIO))
        specs["paper_ratio"] = _with_paths(admissible(candidates, calibrated, settings), sample, settings)
        if settings.positive_return:
            specs["any_return"] = _statistics(candidates.under(experiment), sample)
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


def _with_paths(posterior: CounterfactualPosterior, sample: Sample, settings: Settings) -> Arrays:
    paths = outcomes.in_chunks(posterior.kept, lambda kept: outcomes.paths(kept, sample, settings))
    return _statistics(posterior, sample) | paths
