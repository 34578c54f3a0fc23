"""Scenarios under pooling. The plan is solved on the average responses, and budgets follow from the gaps.

A mean of the units' own scenarios would be biased, as a mean of their multipliers is.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fiscalflow.methods.pooling.combine import SCENARIOS as TABLE
from fiscalflow.methods.pooling.combine import pooled_rows
from fiscalflow.methods.pooling.evidence import PLAN
from fiscalflow.methods.pooling.svar import Unbiased
from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import quantile_band
from fiscalflow.models.budget import debt_ratio_gap
from fiscalflow.models.scenario import Scenario, as_array
from fiscalflow.periods import periods_a_year
from fiscalflow.results.estimates import CORRECTED
from fiscalflow.results.names import POOLED
from fiscalflow.results.unit_record import UnitRecord
from fiscalflow.tasks import Arrays

_SCORES, _BUDGET, _ADDED = "scenario scores", "scenario budget", "scenario additions"


def keep(scenario: Scenario, out: UnitRecord, title: str, accounts: Sequence[Sequence[str]]) -> None:
    """`accounts` has the names, measures and roles: the model's variables', and then those added to them."""
    model, steps = scenario.model, scenario.steps
    names, measures, roles = (list(labels[: len(model.variables)]) for labels in accounts)
    signs = [model.fiscal.deficit.get(at, 0) if model.fiscal else 0 for at in range(len(names))]
    labels: dict[str, list] = {"measure": measures, "role": roles, "sign": signs}
    unbiased = Unbiased(model)
    impacts = unbiased.draws.values(lambda draws: scenario.unit_responses(draws)[:, 0, :, 0])
    unbiased.evidence(scenario.unit_responses).keep(
        out,
        TABLE,
        unbiased.weighing(scenario.targets[0].shock, impacts),
        {name: np.repeat(values, steps) for name, values in labels.items()} | {"scenario": title},
        {PLAN: as_array(scenario.targets, steps)},
        variable=names,
        horizon=range(steps),
    )
    # The draws as normal scores say how the errors of different horizons go together.
    ranks = unbiased.draws.values(scenario.paths).argsort(axis=0).argsort(axis=0)
    out.evidence[f"{_SCORES} {title}"] = ndtri((ranks + 0.5) / len(ranks)).mT.astype(np.float32)
    out.evidence[_ADDED] = np.array([labels[len(names) :] for labels in accounts], dtype=str)


def keep_budget(out: UnitRecord, response: float, debt: Sequence[float]) -> None:
    """The budget's response to output, and the debt ratio with the interest and growth rates if known."""
    out.evidence[_BUDGET] = np.array([response, *(debt or [np.nan] * 3)])


def combine(evidence: Mapping[str, Arrays], out: UnitRecord, level: float) -> None:
    plans = {unit: sum(key.startswith(_SCORES) for key in arrays) for unit, arrays in evidence.items()}
    evidence = {unit: evidence[unit] for unit, count in plans.items() if 0 < count == max(plans.values())}
    if not evidence:
        return
    rows = pooled_rows(evidence, TABLE, level)
    average = _average(dict(sorted(evidence.items())), out)
    per_year = periods_a_year(out.frame.index.get_level_values(-1))
    columns = [
        n for n in ("estimate", "lower", "upper", CORRECTED, "measure", "role", "scenario") if n in rows
    ]
    for (unit, title), own in rows.groupby(["unit", "scenario"], sort=False):
        arrays = average if unit == POOLED else evidence[unit]
        added = (
            _budget(own, arrays, arrays[f"{_SCORES} {title}"], per_year, level) if _BUDGET in arrays else []
        )
        out.rows(TABLE, pd.concat([own, *added])[["unit", "variable", "horizon", *columns]])


def _average(evidence: Mapping[str, Arrays], out: UnitRecord) -> Arrays:
    """What stands for the average unit: some of every unit's scores, and the mean of their budgets."""
    fullest = max(evidence.values(), key=lambda arrays: arrays[_ADDED].size)
    average = {_ADDED: fullest[_ADDED]} | {
        key: np.concatenate([arrays[key][at :: len(evidence)] for at, arrays in enumerate(evidence.values())])
        for key in fullest
        if key.startswith(_SCORES)
    }
    if _BUDGET in fullest:
        budgets = pd.DataFrame([arrays[_BUDGET] for arrays in evidence.values() if _BUDGET in arrays])
        response, *debt = average[_BUDGET] = budgets.mean().to_numpy()
        text = f"The average's deficit is before interest, and improves by {response:.2f} points of GDP "
        text += "for each percent of output."
        if known := budgets[1].count():
            text += " Without the plan its debt stays at {:.0f}% of GDP, with interest of {:.3g}%".format(
                *debt
            )
            text += f" and nominal growth of {debt[2]:.3g}% a year (means over {known} units)."
        out.recorder.note(out.spec, text, unit=POOLED, topic=TABLE)
    return average


def _budget(
    own: pd.DataFrame, arrays: Arrays, scores: Array, per_year: int, level: float
) -> list[pd.DataFrame]:
    """The deficit's rows and the debt ratio's, from one unit's pooled gaps in one scenario."""
    steps, (response, ratio, interest, growth) = scores.shape[-1], arrays[_BUDGET]
    firsts = own.iloc[::steps]
    point = own["estimate"].to_numpy().reshape(1, -1, steps)
    paths = np.concatenate([point, point + own["sd"].to_numpy().reshape(-1, steps) * scores])
    output = paths[:, (firsts["role"] == "output").argmax()]
    deficit = firsts["sign"].to_numpy() @ paths - response * output
    gaps = (deficit, debt_ratio_gap(deficit, output, ratio, interest, growth, per_year))
    added = []
    for (name, measure, role), values in zip(arrays[_ADDED].T, gaps, strict=False):
        numbers = replace(quantile_band(values[1:], level), estimate=values[0]).columns
        numbers |= {CORRECTED: values[0]} if CORRECTED in own else {}
        added.append(own.iloc[:steps].assign(variable=name, measure=measure, role=role, **numbers))
    return added
