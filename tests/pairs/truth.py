"""What each row of each table should be, from the economy's equations alone."""

import numpy as np
from pairs import rules
from pairs.cases import BUDGET, COUNTERFACTUAL, DISCOUNT_RATE, ELASTICITIES, PLAN, PROJECTION
from pairs.economy import HORIZON, TAX_ELASTICITY, C, G, T, Y
from pairs.tables import paths_in

TOLERANCE = 0.05
"""Of a path's largest value. With half the band, it is room for the correction of bias and for few draws."""


class Truth:
    """One unit's responses to one shock, in one state."""

    def __init__(self, case, unit, own, state):
        self.case, self.own = case, own
        self.given = case.economy.responses(unit, own, state)
        if "several impulses" in case:  # the other impulse does not move on impact
            self.other = G if own == T else T
            self.others = case.economy.responses(unit, self.other, state)
            offset = self.given[self.other][0] / self.others[self.other][0]
            self.given = {name: path - offset * self.others[name] for name, path in self.given.items()}
        self.levels = {
            name: path.cumsum() if "differences" in case else path for name, path in self.given.items()
        }
        self.shares = {name: case.economy.share(unit, name) for name in self.given}
        if case.in_growth:  # only spending's share is given by unit
            self.shares |= {name: case.economy.share("FR", name) for name in (T, C)}
        self.currency = {name: path * self.shares[name] for name, path in self.levels.items()}

    def responses(self, variable, **_):
        case, own = self.case, self.own
        if case.method is ELASTICITIES:
            automatic = TAX_ELASTICITY * self.levels[Y][0] if own == T else 0
            return self.currency[variable] / (self.shares[own] * (self.levels[own][0] - automatic))
        if case.method is PROJECTION:
            share = self.shares[own] if case.is_fiscal else 1
            share /= self.shares[variable] if case.is_fiscal and variable in case.shocks else 1
            return self.levels[variable] / self.levels[own][0] / share
        return self.given[variable] * self._size

    state_responses = responses

    @property
    def _size(self):
        in_gdp = self.case.scale / self.shares[self.own] if "percent of GDP" in self.case else 1
        return in_gdp / self.given[self.own][0]

    def cumulated_responses(self, variable, **_):
        return self.levels[variable] * self._size / (self.case.per_year if "annualised" in self.case else 1)

    def cumulative_multipliers(self, variable=Y, rate=0, **_):
        discount = (1 + rate / 100) ** (-np.arange(HORIZON + 1) / self.case.per_year)
        amounts = self.currency if self.case.is_fiscal else self.levels
        known = variable in (Y, C) or not self.case.is_fiscal
        outcome = amounts[variable] if known else self.levels[variable]
        if "several impulses" in self.case:
            return self._holding_the_other_sum(variable, discount, known)
        return (outcome * discount).cumsum() / (amounts[self.own] * discount).cumsum()

    def _holding_the_other_sum(self, variable, discount, in_currency):
        def sums(name):
            paths = np.array([self.given[name], self.others[name]])
            return ((paths.cumsum(axis=1) if "differences" in self.case else paths) * discount).cumsum(axis=1)

        (y, other_y), (x, other_x), (z, other_z) = map(sums, (variable, self.own, self.other))
        ratio = (y * other_z - other_y * z) / (x * other_z - other_x * z)
        if not self.case.is_fiscal:
            return ratio
        return ratio * (self.shares[variable] if in_currency else 1) / self.shares[self.own]

    def impulse_multipliers(self, per="budget", **_):
        automatic = TAX_ELASTICITY * self.levels[Y][0] if self.own == T and per == "shock" else 0
        return self.currency[Y] / (self.currency[self.own][0] - automatic * self.shares[self.own])

    def multipliers(self, kind, **_):
        if kind in ("impact", "peak"):
            return self.impulse_multipliers()
        return self.cumulative_multipliers(rate=DISCOUNT_RATE if kind == "present_value" else 0)

    def robustness(self, variable, **_):
        outcomes = [name for name in self.case.variables if name not in self.case.shocks]
        first = outcomes[0] if self.case.method is PROJECTION and not self.case.is_fiscal else Y
        return self.responses(Y) if variable == Y else self.cumulative_multipliers(first)

    def scenarios(self, variable, **_):
        case, paths = self.case, {name: path * self.case.scale for name, path in self.given.items()}
        paths = self.currency if case.is_fiscal else paths
        gaps = {name: np.zeros(HORIZON + 1) for name in paths}
        for step, wanted in enumerate(PLAN):
            size = (wanted - gaps[G][step]) / paths[G][0]
            for name, path in paths.items():
                gaps[name][step:] += size * path[: HORIZON + 1 - step]
        deficit = gaps[G] - (gaps[T] if T in case.variables else 0) - BUDGET["budget_response"] * gaps[Y]
        carried = ((100 + BUDGET["interest_rate"]) / (100 + BUDGET["growth_rate"])) ** (1 / case.per_year)
        extra = np.convolve(deficit / case.per_year, carried ** np.arange(HORIZON + 1))[: HORIZON + 1]
        debt = (BUDGET["debt_ratio"] + extra) / np.exp(gaps[Y] / 100) - BUDGET["debt_ratio"]
        return (gaps | {"deficit": deficit, "debt_ratio": debt})[variable]


def expected_tables(case):
    yield "responses"
    wanted = {
        "cumulative_multipliers": case.is_fiscal,
        "multipliers": case.is_fiscal,
        "state_responses": "states" in case,
        "cumulated_responses": case.in_growth,
        "scenarios": "scenarios" in case,
        "robustness": "alternatives" in case,
    }
    yield from (name for name, present in wanted.items() if present)


def wrong_numbers(case, tables):
    """A line for each path that is not the truth, and for each that is missing."""
    if case.method in rules.SETTINGS:
        yield from _wrong_parameters(case, tables["parameters"])
        return
    seen = set()
    for table, rows in tables.items():
        kind = table.removeprefix("unpooled_")
        for labels, path in paths_in(rows) if hasattr(Truth, kind) else ():
            if labels.get("per") == "shock" and case.economy.endogenous:
                continue  # spending then follows a shock, and not a rule in the variables
            if own := case.shocks.get(labels["shock"]) if "shock" in labels else G:
                seen |= {(kind, value) for value in labels.values()}
                ends, values = _allowed(case, table, labels, own), path["estimate"]
                (low, high), size = ends[:, path["horizon"].astype(int)], np.abs(ends).max()
                most = size / 4 if labels["unit"] == "pooled" else size  # an average of two has a wide band
                room = TOLERANCE * size + np.minimum((path["upper"] - path["lower"]) / 2, most) + 0.003
                if not ((low - room <= values) & (values <= high + room)).all():
                    middle = (low + high) / 2
                    yield f"{table}, {list(labels.values())}: {values.round(3)} for {middle.round(3)}"
    units = (
        ["pooled"] if "panel" in case else [*case.economy.names, *(["pooled"] if "pooling" in case else [])]
    )
    labelled = {
        "cumulative_multipliers": [
            Y,
            *([C] if "components" in case and case.method is not ELASTICITIES else []),
        ],
        "state_responses": ["slack", "not_slack"],
        "scenarios": [Y, *(["deficit", "debt_ratio"] if case.is_fiscal else [])],
        "robustness": list(case.alternatives),
    }
    for table in expected_tables(case):
        some = ["pooled"] if table == "robustness" and "pooled" in units else units
        if table == "multipliers" and case.method is PROJECTION and "panel" not in case:
            some = case.economy.names  # a projection's other definitions are not pooled
        yield from (
            f"{table} lacks {name}" for name in (*some, *labelled.get(table, ())) if (table, name) not in seen
        )


def _allowed(case, table, labels, own):
    """The ends of where a path may lie. A shrunk unit leans toward the average."""
    kind, state = table.removeprefix("unpooled_"), labels.get("state", "all")
    each = {unit: getattr(Truth(case, unit, own, state), kind)(**labels) for unit in case.economy.names}
    mean, spread = np.mean(list(each.values()), axis=0), np.ptp(list(each.values()), axis=0)
    if labels["unit"] == "pooled":
        ends = mean - spread / 4, mean + spread / 4
    else:
        alone = "pooling" not in case or kind != table or labels.get("spec") == "unpooled"
        ends = each[labels["unit"]], each[labels["unit"]] if alone else mean
    return np.sort(ends, axis=0)


def _wrong_parameters(case, rows):
    joint = case.method is COUNTERFACTUAL and "units" in case
    found = {(labels["unit"], labels["parameter"]): row for labels, row in paths_in(rows)}
    for unit in ["pooled"] if joint else case.economy.names:
        for name, value in rules.true_parameters(case.method, unit).items():
            estimate, lower, upper = (found[unit, name][key][0] for key in ("estimate", "lower", "upper"))
            # Several models fit one VAR, so a counterfactual's truth need only be in its band.
            in_band = case.method is COUNTERFACTUAL and lower <= value <= upper
            if not (in_band or abs(estimate / value - 1) <= TOLERANCE):
                yield f"{unit}, {name}: {estimate:.3f} for {value:.3f}"
