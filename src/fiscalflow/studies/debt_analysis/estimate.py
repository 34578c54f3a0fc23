"""Each country's required steps, projections, fan and sensitivity to the multiplier."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fiscalflow.methods.debt.analysis import DebtModel, Required, while_owed
from fiscalflow.methods.debt.settings import STRESSES
from fiscalflow.models.sustainability.fan import YEARS as FAN_YEARS
from fiscalflow.notes import Note
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Recorder
from fiscalflow.studies.debt_analysis.panel import HISTORY, INPUTS
from fiscalflow.studies.debt_analysis.settings import Settings
from fiscalflow.tasks import Arrays, Streams, Task

SPEC = "debt_analysis"
PLAN = "plan"
"""Among the scenarios, the one that leads."""


def tasks(panels: Panels, settings: Settings) -> dict[str, Task]:
    """A country takes a fraction of a second, so none is needed."""
    return {}


def record(
    recorder: Recorder, panels: Panels, settings: Settings, sampled: dict[str, Arrays], streams: Streams
) -> None:
    for unit in panels[INPUTS].frames:
        model = _model(panels, settings, unit, int(streams(unit).integers(2**31)))
        required = [model.required(years) for years in settings.years]
        notes = [*model.notes, *(_no_step(one) for one in required if one.final_step is None)]
        for one in required:
            _record_required(recorder, unit, one)
        _record_projections(
            recorder, unit, model, settings, next((one for one in required if one.steps), None)
        )
        if len(model.official):
            recorder.detail("official", model.official, unit=unit)
        lead = f"{unit}: " if len(settings.units) > 1 else ""
        recorder.note(SPEC, *(replace(note, text=lead + note.text) for note in notes), unit=unit)


def _model(panels: Panels, settings: Settings, unit: str, seed: int) -> DebtModel:
    history = panels[HISTORY].frames.get(unit)
    files = dict.fromkeys(origin.file for origin in panels[INPUTS].origins if unit in origin.areas)
    given = pd.DataFrame(settings.covariance) if settings.covariance and history is None else None
    if given is not None:  # one triangle is enough
        names = given.columns.union(given.index)
        given = given.reindex(index=names, columns=names)
        given = given.fillna(given.T).fillna(0)
    return DebtModel(
        panels[INPUTS].frames[unit],
        shocks=history,
        covariance=given,
        shock_frequency=None if given is None else settings.shock_frequency,
        clip=settings.clip,
        draws=settings.draws,
        seed=seed,
        unit=unit,
        source=f"{', '.join(files)} ({unit})",
    )


def _no_step(required: Required) -> Note:
    return Note(repr(required), "no_step", warning=True)


def _record_required(recorder: Recorder, unit: str, one: Required) -> None:
    found = {"dsa_step": one.dsa_step, "final_step": one.final_step, "spb_end": one.spb_end}
    numbers = {name: np.nan if value is None else value for name, value in found.items()}
    for name, value in numbers.items():
        recorder.parameter(SPEC, unit, f"{name}_{one.years}", value)
    criteria = {f"step_{name}": np.nan if step is None else step for name, step in one.criteria.items()}
    row = {"unit": unit, "years": one.years, **numbers, "binding": one.binding, "stochastic": one.stochastic}
    recorder.detail("required", pd.DataFrame([row | criteria]))
    if one.path is not None:
        plan = one.path.iloc[1 : one.years + 1][
            ["step", "spb", "net_expenditure_growth", "headline_balance", "debt_ratio"]
        ]
        recorder.detail("trajectories", plan.reset_index().assign(years=one.years), unit=unit)


def _record_projections(
    recorder: Recorder, unit: str, model: DebtModel, settings: Settings, required: Required | None
) -> None:
    """Under the study's own plan, or else the first required one that exists."""
    steps = list(settings.plan) or (required.steps if required else [])
    paths = {"no_policy_change": model.unchecked(0, 0, "no_policy_change")}
    if steps:
        paths[PLAN] = model.project(steps) if settings.plan else model.unchecked(steps, None, "adjustment")
        paths |= {name: model.unchecked(steps, None, name) for name in STRESSES}
        recorder.parameter(SPEC, unit, "plan_years", len(steps))
    for name, rows in paths.items():
        recorder.detail("projections", while_owed(rows).reset_index(), unit=unit, scenario=name)
    if steps and model.stochastic != "none" and len(while_owed(paths[PLAN])) > len(steps) + FAN_YEARS:
        recorder.detail("fan", model.fan(steps).reset_index(), unit=unit, source=model.stochastic)
        recorder.parameter(SPEC, unit, "probability_falling", model.probability_falling(steps))
    if steps and settings.multipliers:
        recorder.detail(
            "multiplier_cases", model.sensitivity(settings.multipliers, len(steps), steps), unit=unit
        )
