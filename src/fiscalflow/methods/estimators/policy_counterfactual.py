"""The economy under another policy rule."""

import numpy as np
import pandas as pd

from fiscalflow.methods.checks import check_root, check_spare, exogenous_terms, kept_periods, var_design
from fiscalflow.methods.counterfactual_method import PolicyCounterfactual, place
from fiscalflow.methods.run import POOLED, Run
from fiscalflow.methods.wording import Labels, main_unit, with_band
from fiscalflow.models.counterfactual.mapping import Experiment, Status, policy_counterfactual
from fiscalflow.models.counterfactual.posterior import counterfactual_posterior
from fiscalflow.models.counterfactual.restrictions import Restriction, fixed
from fiscalflow.models.counterfactual.system import Policy
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var import VarFit, cholesky, largest_root, least_squares
from fiscalflow.models.var_design import VarDesign
from fiscalflow.results.estimates import Estimates

_BLOCKS = ("forward", "current", "lagged")
_FEW_KEPT = 100


def _experiment(method: PolicyCounterfactual, variables: list[str]) -> Experiment:
    equation = list(method.equations).index

    def matrices(rows: dict) -> dict:
        blocks = {block: np.zeros((len(variables), len(variables))) for block in _BLOCKS}
        for name, row in rows.items():
            for term, value in row.items():
                block, column = place(term, variables)
                blocks[block][equation(name), column] = np.nan if value == "free" else value
        return blocks

    restrictions = fixed(**matrices(method.equations))
    for block, table in (("shocks", method.without_shocks), ("past_shocks", method.without_past_shocks)):
        restrictions += [
            Restriction(equation(name), {(block, equation(shock)): 1.0})
            for name in table
            for shock in table[name]
        ]
    for item in method.restrictions:
        terms = {place(term, variables): weight for term, weight in item.terms.items()}
        restrictions.append(Restriction(equation(item.equation), terms, item.value))
    old, new = (Policy(**matrices(rows)) for rows in (method.policy, method.new_policy))
    return Experiment(old, new, restrictions, tolerance=method.tolerance)


def check(method: PolicyCounterfactual, frame: pd.DataFrame) -> list[str]:
    """Nothing for one unit: the VAR is common to all, and `record` checks it before it draws."""
    return []


def _fit(method: PolicyCounterfactual, run: Run) -> tuple[VarFit, int]:
    """One VAR for all units, each with its own constant, trend and dummies; and its observations."""
    frames = list(run.frames.values())
    if len(frames) == 1:
        fit = var_design(frames[0], method, run.columns, method.trend_degree).fit
        return fit, len(fit.targets)
    blocks, absorbed = [], 0
    for unit, frame in run.frames.items():
        with run.about(unit):
            own = np.column_stack(list(exogenous_terms(frame, method, method.trend_degree).values()))
        design = VarDesign(frame.to_numpy(), 2, own, kept_periods(frame.index, method))
        block, terms = np.hstack([design.data[design.rows], design.slopes]), design.exogenous[design.rows]
        blocks.append(block - terms @ np.linalg.lstsq(terms, block)[0])
        absorbed += terms.shape[1]
    stacked, size = np.vstack(blocks), len(run.columns)
    # Rotated to as many rows as the units' own terms leave, so that the degrees of freedom are right.
    rows = np.zeros((max(len(stacked) - absorbed, 0), stacked.shape[1]))
    root = np.linalg.qr(stacked, mode="r")[: len(rows)]
    rows[: len(root)] = root
    return least_squares(rows[:, :size], rows[:, size:], 2), len(stacked)


def record(method: PolicyCounterfactual, run: Run) -> None:
    variables, steps = run.columns, method.horizon + 1
    unit = POOLED if len(run.frames) > 1 else next(iter(run.frames))
    (fit, observations), experiment = _fit(method, run), _experiment(method, variables)
    run.warn(unit, check_root(float(largest_root(fit.lag_matrices)), method.root_limit))
    run.warn(unit, check_spare(fit.degrees_of_freedom))
    point = policy_counterfactual(fit.lag_matrices, fit.covariance, experiment)
    if (point.status == Status.NOT_PINNED).any() and not point.admissible.any():
        shortfall = point.shortfall()
        for number, name in reversed(list(enumerate(method.equations))):
            shortfall = shortfall.replace(f"equation {number}", f"'{name}'")
        raise ModelError(f"The model is not identified. {shortfall} Add restrictions there.")

    posterior = counterfactual_posterior(fit, experiment, method.draws, run.streams("counterfactual"))
    kept, found = posterior.kept, round(posterior.share * method.draws)
    if not found:
        raise ModelError(
            f"None of {method.draws} draws has an admissible factorisation. At the estimate: "
            f"{point.verdict()} Review the restrictions and the policy, or raise 'draws' or 'tolerance'."
        )
    paths = {run.spec: kept.counterfactual.responses(steps), "actual": kept.actual.responses(steps)}
    shocks = list(method.equations)
    if kept.identification.shocks_missing.any():
        rotation = np.linalg.solve(kept.actual.impact, cholesky(kept.actual.covariance))[:, None]
        paths, shocks = {spec: values @ rotation for spec, values in paths.items()}, variables
        run.recorder.note(
            run.spec, "The restrictions do not name the shocks, so responses are to recursive innovations."
        )
    for spec, values in paths.items():
        run.responses(unit, shocks, variables, posterior.band(values, method.level), spec=spec)
    new, old = (np.sqrt((values**2).sum(axis=(1, 3))) for values in paths.values())
    for prefix, values in (("sd_actual", old), ("sd_counterfactual", new), ("sd_ratio", new / old)):
        band = posterior.band(values, method.level)
        for at, name in enumerate(variables):
            run.recorder.parameter(run.spec, unit, f"{prefix}_{name}", band[at])
    run.recorder.note(
        run.spec,
        f"Shocks are one standard deviation, and sd is that of the forecast error {steps} periods ahead.",
        f"Bands cover every admissible factorisation; {posterior.share:.0%} of draws have one.",
    )
    if len(kept) > found:
        run.warn(
            unit,
            [f"The data cannot choose among factorisations ({len(kept) / found:.1f} a draw)."],
        )
    if not point.admissible.any():
        run.warn(
            unit,
            [f"The estimated VAR itself has no admissible factorisation; {posterior.share:.0%} of draws do."],
        )
    if found < _FEW_KEPT:
        run.warn(unit, [f"Only {found} draws have an admissible factorisation. Raise 'draws'."])
    run.diagnostics(
        unit,
        fit,
        observations=observations,
        admissible_share=posterior.share,
        admissible_at_estimate=int(point.admissible.sum()),
    )


def finding(method: PolicyCounterfactual, estimates: Estimates, labels: Labels) -> str:
    table = estimates.parameter_table(method.name, main_unit(estimates))
    names = [name.removeprefix("sd_ratio_") for name in table.index if name.startswith("sd_ratio_")]
    ratios = "; ".join(
        f"{with_band(table.loc[f'sd_ratio_{name}'])} for {labels.get(name, name)}" for name in names
    )
    return f"Under the new policy, standard deviations are these multiples of the actual ones: {ratios}."
