"""What if a variable followed a given path?"""

from collections.abc import Mapping
from functools import partial
from itertools import groupby

import numpy as np
import pandas as pd

from fiscalflow.errors import ConfigError
from fiscalflow.fitting.analyses.budget_checks import screen_budget
from fiscalflow.fitting.analyses.dated_plans import side_by_side
from fiscalflow.fitting.analyses.plan_verdicts import holds_revenue, judge
from fiscalflow.methods.plans import Budget, Plan, for_unit
from fiscalflow.methods.pooling import scenarios as pooled
from fiscalflow.methods.settings import require_names
from fiscalflow.models.arrays import Array
from fiscalflow.models.budget import debt_ratio_gap
from fiscalflow.models.debt import Feedback
from fiscalflow.models.draws import Draws
from fiscalflow.models.scenario import Scenario, Target
from fiscalflow.models.svar import Svar
from fiscalflow.notes import Note
from fiscalflow.periods import periods_a_year
from fiscalflow.results.names import DEBT, DEFICIT, FREE_INSTRUMENT, OUTPUT
from fiscalflow.results.unit_record import UnitRecord
from fiscalflow.words import listed

TABLE = "scenarios"
DATED = "dated_plan"
_USUAL_BUDGET_RESPONSE = 0.5
_MOST_SCENARIOS = 7


def scenario_of(model: Svar, plan: Plan, steps: int | None = None) -> Scenario:
    """A plan in the model's own positions."""
    variables = model.design.variables
    require_names(plan.paths, variables, "The scenario")
    named = dict.fromkeys(plan.paths, plan.shock) if isinstance(plan.shock, str) else plan.shock or {}
    require_names(named, list(plan.paths), "The scenario's 'shock'")
    require_names(named.values(), model.identified, "The scenario's 'shock'")
    owned = {model.own_variable(column): column for column in reversed(range(len(model.identified)))}
    targets = []
    for name, path in plan.paths.items():
        variable = variables.index(name)
        if name not in named and variable not in owned:
            raise ConfigError(
                f"The scenario must name the shock that moves '{name}', which has none of its own. Give "
                f"shock: {{{name}: NAME}}, with NAME one of: {', '.join(model.identified)}."
            )
        shock = model.identified.index(named[name]) if name in named else owned[variable]
        targets.append(Target(variable, shock, np.array(path, dtype=float)))
    if len({target.shock for target in targets}) < len(targets):
        raise ConfigError("One shock cannot hold two variables to their paths. Name another under 'shock'.")
    steps = steps or (model.steps if plan.horizon is None else plan.horizon + 1)
    return Scenario(model, targets, max(steps, *(len(target.path) for target in targets)))


def record(
    model: Svar,
    out: UnitRecord,
    plans: Mapping[str, Plan],
    budget: Budget,
    frames: Mapping[str, pd.DataFrame],
) -> None:
    """`frames` are every unit's data."""
    if not 0 < len(plans) <= _MOST_SCENARIOS:
        raise ConfigError(f"There are {len(plans)} scenarios. Give from 1 to {_MOST_SCENARIOS} at a time.")
    accounts = _Accounts(model, out, budget)
    if model.fiscal:
        screen_budget(budget, out, frames, accounts.response, TABLE)
    for name, plan in side_by_side(plans, frames).items():
        if plan.start:
            dated = f"Plans are read by date, and horizon 0 is {plan.start}."
            out.note(Note(dated, DATED, periods=(str(plan.start),)), topic=TABLE)
        scenario = scenario_of(model, plan)
        band = model.draws.band(partial(accounts.paths, scenario), model.level, bounded=True)
        roles = accounts.roles_under(scenario)
        columns = band.map(np.transpose).columns | {
            label: np.repeat(values, scenario.steps)
            for label, values in (
                ("measure", accounts.measures),
                ("role", roles),
                ("scenario", [name] * len(accounts.names)),
            )
        }
        out.table(TABLE, columns, variable=accounts.names, horizon=range(scenario.steps))
        if out.pooled:
            pooled.keep(scenario, out, name, (accounts.names, accounts.measures, roles))
        prefix = f"{name}: " if len(plans) > 1 else ""
        describe(scenario, out, prefix, TABLE)
        # Pooling replaces least squares, so whether that is in its band does not limit a pooled plan.
        out.limits[name] = judge(scenario, out, prefix, TABLE, None if out.pooled else band)


def describe(scenario: Scenario, out: UnitRecord, prefix: str, topic: str) -> None:
    """Say what the plan is."""
    model, plan = scenario.model, []
    for target in scenario.targets:
        name, shock = model.variables[target.variable], model.identified[target.shock]
        values = ["free" if np.isnan(value) else f"{value:g}" for value in target.path]
        runs = [(value, len(list(run))) for value, run in groupby(values)]
        steps = [
            f"{'then ' if at else ''}{value} for {count} periods" if count > 1 else value
            for at, (value, count) in enumerate(runs)
        ]
        units = ""
        if model.fiscal and target.variable in {model.fiscal.output, *_amounts(model)}:
            units = " (percent)" if target.variable == model.fiscal.output else " (percent of GDP)"
        plan.append(f"{name}{units} by {', '.join(steps)}, through the {shock} shock")
    out.note(
        f"{prefix}The plan changes {listed(plan)}. After that it leaves the path to the model.",
        "The plan is treated as a series of surprises: nobody expects its later steps.",
        topic=topic,
    )
    if holds_revenue(scenario):
        out.note(
            "A path for taxes is actual revenue, after output has fed back on it, and not the yield of the "
            "measures at unchanged output.",
            topic=topic,
        )


def _amounts(model: Svar) -> set[int]:
    """The variables whose paths are in percent of GDP."""
    assert model.fiscal is not None
    return {*model.fiscal.deficit, *model.fiscal.components, *model.logged}


class _Accounts:
    """The model's variables, and for a fiscal one the deficit and the debt ratio beside them."""

    def __init__(self, model: Svar, out: UnitRecord, budget: Budget) -> None:
        self.model, fiscal = model, model.fiscal
        self.names, self.roles = list(model.variables), [""] * len(model.variables)
        self.measures = [out.measure(name) for name in self.names]
        self.debt: list[float] = []
        if fiscal is None:
            if budget != Budget():
                raise ConfigError(
                    "'budget' needs to know output and the instruments. Give the setting 'fiscal'."
                )
            return
        for variable in model.changes:  # unlike output and the amounts, these are not summed to levels
            self.measures[variable] += ", as a rate of change"
        for variable in _amounts(model):
            self.measures[variable] = "percent of GDP"
        self.measures[fiscal.output], self.roles[fiscal.output] = "percent", OUTPUT
        given = for_unit(budget.budget_response, out.unit)
        self.response = (
            _USUAL_BUDGET_RESPONSE * (-1 not in fiscal.deficit.values()) if given is None else given
        )
        self._add(DEFICIT, "percent of GDP")
        rest = (
            f"improves by {self.response:g} points of GDP for each percent of output"
            if self.response
            else "stays as it is"
        )
        out.unit_note(f"The deficit is before interest. The budget outside the model {rest}.", topic=TABLE)
        numbers = [
            for_unit(v, out.unit) for v in (budget.debt_ratio, budget.interest_rate, budget.growth_rate)
        ]
        if isinstance(model.design.carried, Feedback):
            at = len(model.variables) - 1
            self.measures[at], self.roles[at] = "points of GDP", DEBT
            usual = model.design.slopes[:, -1].mean()
            how = f"comes from the model's own budget identity, from the sample's mean of {usual:.0f}% of GDP"
            if budget.debt_ratio is not None:
                out.warn(
                    Note(
                        "The model has its own debt, so the ratio and the rates under 'budget' are not used.",
                        "budget",
                        "To start from the latest debt, lay the scenario on a forecast.",
                    ),
                    topic=TABLE,
                )
        elif None in numbers and budget.debt_ratio is not None:
            how = "is not shown, since 'budget' has no numbers for it here"
        elif None in numbers:
            how = "is not shown. For it, give 'budget' a 'debt_ratio', an 'interest_rate' and a 'growth_rate'"
        else:
            self.debt = [number for number in numbers if number is not None]
            self._add(DEBT, "points of GDP")
            how = (
                "is arithmetic: without the plan it stays at {:g}% of GDP, with interest of {:g}% and "
                "nominal growth of {:g}% a year. Prices and interest rates do not respond".format(*self.debt)
            )
        out.unit_note(f"The debt ratio {how}.", topic=TABLE)
        if out.pooled:
            pooled.keep_budget(out, self.response, self.debt)

    def _add(self, role: str, measure: str) -> None:
        self.names.append(f"implied_{role}" if role in self.names else role)
        self.roles.append(role)
        self.measures.append(measure)

    def roles_under(self, scenario: Scenario) -> list[str]:
        free = set(self.model.fiscal.deficit if self.model.fiscal else ())
        free -= {target.variable for target in scenario.targets}
        return [FREE_INSTRUMENT if at in free else role for at, role in enumerate(self.roles)]

    def paths(self, scenario: Scenario, draws: Draws) -> Array:
        paths, fiscal = scenario.paths(draws), self.model.fiscal
        if fiscal is None:
            return paths
        output = paths[..., fiscal.output]
        added = [paths[..., list(fiscal.deficit)] @ list(fiscal.deficit.values()) - self.response * output]
        if self.debt:
            ratio, interest, growth = self.debt
            added.append(
                debt_ratio_gap(added[0], output, ratio, interest, growth, periods_a_year(self.model.periods))
            )
        return np.concatenate([paths, np.stack(added, axis=-1)], axis=-1)
