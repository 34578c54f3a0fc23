"""The recursive baseline."""

import pandas as pd

from fiscalflow.methods.checks import check_var, ordered_design
from fiscalflow.methods.methods import Recursive
from fiscalflow.methods.run import Run
from fiscalflow.methods.wording import Labels, peaks
from fiscalflow.models.replication import recursive_responses, replication_band
from fiscalflow.models.responses import variance_shares
from fiscalflow.results.estimates import Estimates


def check(method: Recursive, frame: pd.DataFrame) -> list[str]:
    return check_var(ordered_design(frame, method), method)


def record(method: Recursive, run: Run) -> None:
    variables = method.variables(run.columns)
    shocks = list(method.shocks or variables)
    shown = [variables.index(name) for name in shocks]
    run.recorder.note(run.spec, f"Shocks are one standard deviation, in the order {', '.join(variables)}.")
    for unit, frame in run.frames.items():
        design = ordered_design(frame, method)
        estimate, draws = recursive_responses(
            design,
            method.horizon + 1,
            method.draws,
            run.streams(unit),
            method.replication,
            unbiased=method.bands == "bias_aware",
        )
        band = replication_band(estimate[..., shown], draws[..., shown], method.level, method.bands)
        run.responses(unit, shocks, variables, band)
        run.shares(unit, shocks, variables, variance_shares(estimate)[..., shown])
        run.diagnostics(unit, design.fit)


def finding(method: Recursive, estimates: Estimates, labels: Labels) -> str:
    return peaks(estimates, labels, method.name)
