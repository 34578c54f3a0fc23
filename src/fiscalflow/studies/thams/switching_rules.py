"""Section 3: the Markov-switching policy rules, one task for each chain."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from pydantic import Field

from fiscalflow.config.study import Window
from fiscalflow.methods.switching_rule import SwitchingPrior, SwitchingRule
from fiscalflow.models.bands import quantile_band, quantiles
from fiscalflow.models.switching.checks import diagnose
from fiscalflow.models.switching.posterior import SwitchingDraws, pooled
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Recorder
from fiscalflow.studies.thams.policy_rules import RULES
from fiscalflow.studies.thams.settings import Settings
from fiscalflow.studies.thams.specs import Spec
from fiscalflow.tasks import Arrays, Task

_AUTOCORRELATED = (
    "The rule's residuals are autocorrelated where the model assumes they are not, so bands and "
    "probabilities misstate the uncertainty."
)


class _PapersRule(SwitchingRule):
    """It may have one regime, and short chains."""

    regimes: int = Field(2, ge=1)
    draws: int = Field(30_000, ge=1)

    @property
    def terms(self) -> list[str]:
        """The constant comes first, as in the paper's tables."""
        return [*(["constant"] if self.constant else []), *self.regressors]


def switching_rule(
    kind: str, settings: Settings, inferred_prior: bool = False, exclude: tuple[Window, ...] = ()
) -> SwitchingRule:
    """One chain of a rule. Our own prior makes active and passive equally likely."""
    rule, chosen = RULES[kind], settings.prior
    constant = ["constant"] if kind == "monetary" or settings.fiscal_constant else []
    names = [*constant, *rule.slopes]
    prior = chosen.model_dump(exclude={"slope_sd", "constant_sd"}) | {
        "mean": 0.0 if inferred_prior else [rule.threshold * (name == rule.key) for name in names],
        "sd": 1.0
        if inferred_prior
        else [chosen.constant_sd] * len(constant) + [chosen.slope_sd] * len(rule.slopes),
    }
    switching = [
        rule.slopes[rule.key],
        *rule.slopes.values(),
        *(constant if settings.switching_constant else []),
    ]
    return _PapersRule(
        target=rule.target,
        regressors=tuple(rule.slopes.values()),
        switching=tuple(dict.fromkeys(switching)),
        constant=bool(constant),
        threshold=rule.threshold,
        exclude=exclude,
        prior=SwitchingPrior(**prior),
        draws=-(-settings.draws // settings.chains),
        chains=1,
        **settings.model_dump(include={"switching_variance", "regimes", "burn_in", "thin"}),
    )


def tasks(spec: Spec, frame: pd.DataFrame) -> dict[str, Task]:
    chain = partial(_sample, spec, frame)
    return {f"{spec.name}, chain {number + 1}": chain for number in range(spec.settings.chains)}


def record(recorder: Recorder, spec: Spec, panels: Panels, sampled: dict[str, Arrays]) -> None:
    settings, frame = spec.settings, panels[spec.panel].frame
    name, unit, rule, method = spec.name, spec.unit, RULES[spec.kind], method_for(spec)
    used, names = frame[method.kept(frame.index)], [*(["constant"] if method.constant else []), *rule.slopes]
    draws = SwitchingDraws.joined([SwitchingDraws(**sampled[task]) for task in tasks(spec, frame)])
    diagnosis = diagnose(method.rule(frame), draws, names, ordering=f"their {rule.response}")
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
    for flag, warning in diagnosis.flags.items():
        if flag == "autocorrelated":
            recorder.warn(name, replace(warning.note, text=_AUTOCORRELATED))
            recorder.note(name, f"The residuals' first autocorrelation is {diagnosis.autocorrelation:.2f}.")
        else:
            recorder.warn(name, warning)


def method_for(spec: Spec) -> SwitchingRule:
    return switching_rule(spec.kind, spec.settings, spec.inferred_prior, spec.excluded)


def _sample(spec: Spec, frame: pd.DataFrame, rng: np.random.Generator) -> Arrays:
    return vars(method_for(spec).estimate(frame, rng).draws)
