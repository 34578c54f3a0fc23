"""The Bayesian simultaneous system."""

import numpy as np
import pandas as pd

from fiscalflow.methods.checks import check_var, ordered_design, var_design
from fiscalflow.methods.methods import Simultaneous
from fiscalflow.methods.run import Run
from fiscalflow.methods.wording import Labels, peaks
from fiscalflow.models.a0_posterior import Sampling
from fiscalflow.models.arrays import Array
from fiscalflow.models.debt import DebtIdentity
from fiscalflow.models.debt_var import Feedback
from fiscalflow.models.equation_patterns import FREE, check_pattern, policy_pattern
from fiscalflow.models.simultaneous import estimate_simultaneous
from fiscalflow.models.simultaneous_checks import diagnose
from fiscalflow.results.estimates import Estimates


def _pattern(method: Simultaneous, variables: list[str]) -> Array:
    at = variables.index
    if not method.equations:
        known = {
            at(name): {at(to): value for to, value in row.items()} for name, row in method.policy.items()
        }
        return policy_pattern(len(variables), known, [at(name) for name in method.fast])
    pattern = np.diag(np.full(len(variables), FREE))
    for name, row in method.equations.items():
        for other, value in row.items():
            pattern[at(name), at(other)] = FREE if isinstance(value, str) else -value
    return pattern


def _feedback(method: Simultaneous, frame: pd.DataFrame, variables: list[str]) -> Feedback | None:
    if method.debt is None:
        return None
    columns = {
        role: variables.index(name) for role, name in method.debt if role not in ("ratio", "log_scale")
    }
    per_year = {"M": 12, "Q": 4, "Y": 1}[frame.index.freqstr[0]]
    identity = DebtIdentity(**columns, periods_per_year=per_year, log_scale=method.debt.log_scale)
    return Feedback(identity, frame[method.debt.ratio].to_numpy())


def check(method: Simultaneous, frame: pd.DataFrame) -> list[str]:
    variables = method.variables(list(frame.columns))
    check_pattern(_pattern(method, variables), len(variables))
    if method.debt and (feedback := _feedback(method, frame, variables)):
        feedback.identity.check(frame[variables].to_numpy(), feedback.debt)
        lagged_debt = frame.assign(**{method.debt.ratio: frame[method.debt.ratio].shift(1).bfill()})
        var_design(lagged_debt, method, variables, method.trend_degree, method.outside())
    return check_var(ordered_design(frame, method), method)


def record(method: Simultaneous, run: Run) -> None:
    variables = method.variables(run.columns)
    shocks = list(method.shocks or method.policy or variables)
    shown = [*variables, *([method.debt.ratio] if method.debt else [])]
    run.recorder.note(
        run.spec, "Shocks are one standard deviation." + " Debt feeds back." * bool(method.debt)
    )
    for unit, frame in run.frames.items():
        design, pattern = ordered_design(frame, method), _pattern(method, variables)
        others = design.exogenous[:, method.trend_degree + 1 :]
        with run.about(unit):
            result = estimate_simultaneous(
                design.data,
                pattern,
                run.streams(unit),
                lags=method.lags,
                trend=method.trend_degree,
                exogenous=others if others.size else None,
                keep=design.keep,
                feedback=_feedback(method, frame, variables),
                sampling=Sampling(method.draws, method.sampler),
                steps=method.horizon + 1,
                shocks=[variables.index(name) for name in shocks],
                max_root=method.max_root,
            )
        run.responses(unit, shocks, shown, result.responses.band(method.level))
        run.shares(unit, shocks, shown, result.variance_shares.mean())
        effects = result.a0.map(lambda a0: -a0 / np.diagonal(a0, axis1=1, axis2=2)[..., None]).band(
            method.level
        )
        for row, column in np.argwhere(np.isnan(pattern) & ~np.eye(len(pattern), dtype=bool)):
            run.recorder.parameter(
                run.spec, unit, f"{variables[column]} in {variables[row]}", effects[row, column]
            )
        found = diagnose(result, variables)
        run.recorder.note(run.spec, *found.notes, unit=unit)
        run.warn(unit, found.warnings)
        run.diagnostics(unit, design.fit, explosive_share=found.numbers["explosive_share"])


def finding(method: Simultaneous, estimates: Estimates, labels: Labels) -> str:
    return peaks(estimates, labels, method.name)
