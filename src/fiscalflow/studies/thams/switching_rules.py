"""Section 3: the Markov-switching policy rules, one task for each chain."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from fiscalflow.models.bands import quantile_band, quantiles
from fiscalflow.models.switching.checks import diagnose
from fiscalflow.models.switching.model import Prior, SwitchingModel, switching_model
from fiscalflow.models.switching.posterior import SwitchingDraws, pooled, sample_switching
from fiscalflow.results.estimates import Recorder
from fiscalflow.studies.thams.policy_rules import RULES
from fiscalflow.studies.thams.settings import Settings
from fiscalflow.studies.thams.specs import Spec, left_out
from fiscalflow.tasks import Arrays, Task

_AUTOCORRELATED = (
    "The rule's residuals are autocorrelated where the model assumes they are not, so bands and "
    "probabilities misstate the uncertainty."
)


def rule_model(
    kind: str, frame: pd.DataFrame, settings: Settings, inferred_prior: bool = False
) -> tuple[SwitchingModel, list[str]]:
    """A rule's model and its coefficients' names. Our own prior makes active and passive equally likely."""
    rule, chosen = RULES[kind], settings.prior
    constant = ["constant"] if kind == "monetary" or settings.fiscal_constant else []
    names = [*constant, *rule.slopes]
    prior = Prior(
        mean=[rule.threshold if name == rule.key else 0.0 for name in names],
        sd=[chosen.slope_sd if name in rule.slopes else chosen.constant_sd for name in names],
        **chosen.model_dump(exclude={"slope_sd", "constant_sd"}),
    )
    if inferred_prior:
        prior = replace(prior, mean=[0.0] * len(names), sd=[1.0] * len(names))
    model = switching_model(
        frame[rule.target].to_numpy(),
        frame.assign(constant=1.0)[[*constant, *rule.slopes.values()]].to_numpy(),
        switching=range(0 if settings.switching_constant else len(constant), len(names)),
        switching_variance=settings.switching_variance,
        regimes=settings.regimes,
        order_by=names.index(rule.key),
        prior=prior,
    )
    return model, names


def tasks(spec: Spec, frame: pd.DataFrame, settings: Settings) -> dict[str, Task]:
    chain = partial(_sample, spec, frame, settings)
    return {f"{spec.name}, chain {number + 1}": chain for number in range(settings.chains)}


def record(
    recorder: Recorder,
    spec: Spec,
    label: str,
    frame: pd.DataFrame,
    settings: Settings,
    sampled: dict[str, Arrays],
) -> None:
    name, unit, rule, used = spec.name, spec.unit, RULES[spec.kind], _used(spec, frame, settings)
    model, names = rule_model(spec.kind, used, settings, spec.inferred_prior)
    draws = SwitchingDraws.joined([SwitchingDraws(**sampled[task]) for task in tasks(spec, frame, settings)])
    diagnosis = diagnose(model, draws, names)
    for position, (parameter, chains) in enumerate(diagnosis.parameters.items()):
        values = pooled(chains)
        recorder.parameter(
            name,
            unit,
            parameter,
            quantile_band(values, settings.rule_level, estimate=values.mean()),
            level=settings.rule_level,
            median=float(quantiles(values, [0.5])[0]),
            **{column: float(value) for column, value in vars(diagnosis.convergence[position]).items()},
        )
    for regime in range(1, settings.regimes + 1):
        above = diagnosis.parameters[f"{rule.key}_{regime}"] > rule.threshold
        recorder.parameter(name, unit, f"active_{regime}", float(np.mean(above == rule.active_above)))
        shares = pooled(draws.occupancy)[:, regime - 1] / len(used)
        band = quantile_band(shares, settings.rule_level, estimate=shares.mean())
        recorder.parameter(name, unit, f"share_{regime}", band, level=settings.rule_level)

    in_force = draws.above.mean(axis=0)
    paths = pd.DataFrame(draws.probabilities, index=used.index).rename(columns=lambda r: f"regime_{r + 1}")
    paths["active"] = in_force if rule.active_above else 1 - in_force
    recorder.parameter(name, unit, "active_share", float(paths["active"].mean()))
    paths = paths.reindex(frame.index).assign(period=frame.index.astype(str))
    recorder.detail("regime_probabilities", paths, spec=name, unit=unit)
    checks = {
        "quarters": len(used),
        "rhat": diagnosis.convergence.worst_rhat,
        "effective_draws": diagnosis.convergence.fewest_draws,
        "autocorrelation": diagnosis.autocorrelation,
        "flags": ", ".join(diagnosis.flags),
    }
    recorder.detail("samplers", pd.DataFrame([checks]), spec=name, unit=unit)
    # The report lists a text once with all its rules, so these name neither the rule nor its own figure.
    for flag, text in diagnosis.flags.items():
        if flag == "autocorrelated":
            recorder.warn(name, _AUTOCORRELATED)
            recorder.note(name, f"The residuals' first autocorrelation is {diagnosis.autocorrelation:.2f}.")
        else:
            recorder.warn(name, text.replace(rule.key, f"their {rule.response}"))


def _used(spec: Spec, frame: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    return frame.drop(left_out(spec, frame.index, settings))


def _sample(spec: Spec, frame: pd.DataFrame, settings: Settings, rng: np.random.Generator) -> Arrays:
    draws = sample_switching(
        rule_model(spec.kind, _used(spec, frame, settings), settings, spec.inferred_prior)[0],
        rng,
        draws=-(-settings.draws // settings.chains),
        chains=1,
        burn_in=settings.burn_in,
        thin=settings.thinning,
        threshold=RULES[spec.kind].threshold,
    )
    return vars(draws)
