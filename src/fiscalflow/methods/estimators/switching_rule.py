"""A Markov-switching policy rule."""

import numpy as np
import pandas as pd

from fiscalflow.methods.checks import check_collinear
from fiscalflow.methods.methods import SwitchingRule
from fiscalflow.methods.run import Run
from fiscalflow.methods.wording import Labels, main_unit, with_band
from fiscalflow.models.bands import quantile_band
from fiscalflow.models.switching.checks import diagnose
from fiscalflow.models.switching.model import Prior, SwitchingModel, switching_model
from fiscalflow.models.switching.posterior import sample_switching
from fiscalflow.results.estimates import Estimates

_FEW_A_REGIME = 10


def _model(method: SwitchingRule, frame: pd.DataFrame) -> SwitchingModel:
    return switching_model(
        frame[method.target].to_numpy(),
        _regressors(method, frame).to_numpy(),
        switching=[method.terms.index(name) for name in method.switching_terms],
        switching_variance=method.switching_variance,
        regimes=method.regimes,
        prior=Prior(**dict(method.prior)),
    )


def _regressors(method: SwitchingRule, frame: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(constant=1.0)[method.terms]


def check(method: SwitchingRule, frame: pd.DataFrame) -> list[str]:
    if len(frame) > len(method.terms):
        check_collinear(
            {f"'{name}'": column.to_numpy() for name, column in _regressors(method, frame).items()}
        )
    _model(method, frame)
    if len(frame) < _FEW_A_REGIME * method.regimes:
        return [
            f"{len(frame)} observations are few for {method.regimes} regimes, so the prior weighs heavily."
        ]
    return []


def record(method: SwitchingRule, run: Run) -> None:
    by = next(iter(method.switching_terms), None)
    order = f"coefficient on {by}" if by else "variance"
    run.recorder.note(
        run.spec, f"Regime 1 has the lowest {order}. p_ij is the chance of a move from regime i to j."
    )
    for unit, frame in run.frames.items():
        model = _model(method, frame)
        with run.about(unit):
            draws = sample_switching(
                model,
                run.streams(unit),
                draws=method.draws,
                chains=method.chains,
                burn_in=method.burn_in,
                thin=method.thin,
                threshold=method.threshold or 0.0,
            )
        found = diagnose(model, draws, method.terms)
        mixing = found.convergence
        for at, (name, values) in enumerate(found.parameters.items()):
            band = quantile_band(values.ravel(), method.level)
            run.recorder.parameter(run.spec, unit, name, band, rhat=mixing.rhat[at], ess=mixing.ess_bulk[at])
        columns = {f"regime_{number}": p for number, p in enumerate(draws.probabilities.T, start=1)}
        if method.threshold is not None:
            columns["above_threshold"] = draws.above.mean(axis=0)
        table = pd.DataFrame(
            {"period": frame.index.astype(str), "target": frame[method.target].to_numpy(), **columns}
        )
        run.recorder.detail(
            "regimes", table, unit=unit, measure=run.measures.get(method.target, "units of the data")
        )
        run.warn(unit, list(found.flags.values()))
        run.diagnostics(
            unit,
            observations=len(frame),
            rhat=mixing.worst_rhat,
            effective_draws=mixing.fewest_draws,
            autocorrelation=found.autocorrelation,
        )


def finding(method: SwitchingRule, estimates: Estimates, labels: Labels) -> str:
    unit, by = main_unit(estimates), next(iter(method.switching_terms), None)
    table, numbers = estimates.parameter_table(method.name, unit), range(1, method.regimes + 1)
    subject = (
        f"response of {labels.get(method.target, method.target)} to {labels.get(by, by)}"
        if by
        else "variance"
    )
    stem = by or "variance"
    values = (f"{with_band(table.loc[f'{stem}_{n}'])} in regime {n}" for n in numbers)
    regimes = estimates.details["regimes"]
    regimes = regimes[regimes["unit"] == unit]
    likeliest = regimes[[f"regime_{n}" for n in numbers]].to_numpy().argmax(axis=1) + 1
    text = f"The {subject} is {' and '.join(values)}. Regime {method.regimes} is the likeliest in "
    text += _spells(regimes["period"].tolist(), likeliest == method.regimes) + "."
    if method.threshold is not None:
        share = (regimes["above_threshold"] > 0.5).mean()
        text += f" The response is more likely than not above {method.threshold:g} in {share:.0%} of periods."
    return text


def _spells(periods: list[str], inside: np.ndarray) -> str:
    edges = np.flatnonzero(np.diff(np.r_[0, inside, 0])).reshape(-1, 2)
    if not 0 < len(edges) <= 4:
        return f"{inside.sum()} of {len(periods)} periods"
    return ", ".join(periods[a] if b == a + 1 else f"{periods[a]} to {periods[b - 1]}" for a, b in edges)
