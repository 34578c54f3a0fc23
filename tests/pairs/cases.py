"""The methods, the features, and what each method refuses. To add a feature, add an entry to FEATURES."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations

import numpy as np
from pairs import rules
from pairs.economy import HORIZON, PER_YEAR, SPOILED, TAX_ELASTICITY, VARIABLES, C, Economy, G, T, Y

import fiscalflow as ff

PLAN = [-0.2, -0.3, -0.1]
BUDGET = {"debt_ratio": 80, "interest_rate": 6, "growth_rate": 2, "budget_response": 0.4}
DISCOUNT_RATE = 30
RECURSIVE, ELASTICITIES, PROXY, SIGNS, SIMULTANEOUS, PROJECTION, SWITCHING, COUNTERFACTUAL = METHODS = (
    ff.Recursive,
    ff.BlanchardPerotti,
    ff.ProxySvar,
    ff.SignRestrictions,
    ff.Simultaneous,
    ff.LocalProjection,
    ff.SwitchingRule,
    ff.PolicyCounterfactual,
)
OTHER_VARS = (ELASTICITIES, PROXY, SIGNS, SIMULTANEOUS)
"""These share most of their code with the recursive VAR, so fewer of their cases are run as studies."""
ANALYSES = ("scenarios", "alternatives")
"""The features that are asked of a fitted result, and leave it as it is."""


@dataclass(frozen=True)
class Feature:
    settings: dict | Callable = field(default_factory=dict)
    """What it adds to the method's settings, or a function of the case that gives that."""
    economy: dict = field(default_factory=dict)
    needs: tuple[str, ...] = ()
    only: tuple[type, ...] = METHODS
    """The methods for which it is tried. The issue's features are tried with all, and refusals listed."""
    clashes: dict = field(default_factory=dict)
    """Another feature -> words of the refusal of the two together."""


def _roles(case):
    sides = {"spending": G} | ({"tax": T} if T in case.variables else {})
    if case.impulse == T and "several impulses" not in case:
        del sides["spending"]
    return {"fiscal": {"output": Y, **sides}, "discount_rate": DISCOUNT_RATE}


def _differences(case):
    if case.method is ELASTICITIES:
        return {"trend": "stochastic", "drift_decay": 0}
    if case.method is PROJECTION:
        return {"long_differences": case.variables}
    shares = {name: case.economy.share("FR", name) for name in case.variables if name != Y}
    shares = {"fiscal": {"shares": shares | {G: "share"}}} if "fiscal" in case else {}
    return {"differenced": case.variables, **shares}


def _instruments(case):
    return {} if case.method is PROXY or case.impulse == T else {"instruments": ["news"]}


def _identified_shock(case):
    columns = {"tax": T, "spending": G, "output": Y, "tax_elasticity": TAX_ELASTICITY}
    terms = {"lags": 1 + ("differences" in case), "trend_degree": 1, "seasonal_dummies": "seasons" in case}
    settings = columns | terms | {"quarter_dependence": False, "draws": 40}
    return {"instruments": [], "shock_from": {"method": ELASTICITIES.name, "settings": settings}}


def _window(case):
    return {"exclude": [{"start": str(periods[0]), "end": str(periods[-1])} for periods in case.spoiled]}


FEATURES = {
    "fiscal": Feature(_roles),
    "components": Feature(
        lambda case: {"others": [C]} if case.method is ELASTICITIES else {"fiscal": {"components": [C]}},
        needs=("fiscal",),
    ),
    "states": Feature({"state": "slack"}, {"states": True}),
    "units": Feature(economy={"units": 2}),
    "pooling": Feature({"pooling": True}, needs=("units",)),
    "differences": Feature(_differences, {"integrated": True}),
    "yearly": Feature(economy={"frequency": "Y"}),
    "instruments": Feature(_instruments, {"endogenous": True}),
    "exclusions": Feature(_window, {"spoiled": True}),
    "scenarios": Feature(),
    "alternatives": Feature(),
}
_STRUCTURAL, _FISCAL = (RECURSIVE, PROXY, SIGNS, SIMULTANEOUS), METHODS[:6]
RARER = {
    "monthly": Feature(economy={"frequency": "M"}),
    "many units": Feature(economy={"units": 6}, needs=("units",), only=_FISCAL),
    "taxes": Feature({"draws": 200}, only=(*_STRUCTURAL, PROJECTION)),
    "plain logs": Feature({"fiscal": {"log_scale": 1}}, needs=("fiscal",), only=(*_STRUCTURAL, PROJECTION)),
    "percent of GDP": Feature({"shock_size": "percent_of_gdp"}, needs=("fiscal",), only=_STRUCTURAL),
    "annualised": Feature(
        lambda case: {"annualised": case.variables}, needs=("differences",), only=_STRUCTURAL
    ),
    "prior": Feature({"prior": "minnesota", "minnesota": {"tightness": 5}}, only=METHODS[:5]),
    "panel": Feature({"unit_effects": True}, needs=("units",), only=(PROJECTION,)),
    "trend": Feature({"trend_degree": 1}, {"growth": 0.5}, only=_FISCAL),
    "exogenous": Feature({"exogenous": ["oil"]}, {"oil": 0.3}, only=_FISCAL),
    "seasons": Feature({"seasonal_dummies": True}, {"seasons": 3}, only=(*_STRUCTURAL, PROJECTION)),
    "lag augmentation": Feature({"lag_augmentation": True}, only=(PROJECTION,)),
    "smooth states": Feature(
        {"smooth_transition": {"window": 1, "steepness": 1, "midpoint": 0}},
        {"smooth": True},
        needs=("states",),
        only=(PROJECTION,),
    ),
    "several impulses": Feature(
        {"impulse": [G, T], "instruments": ["news", "decree"]},
        needs=("taxes",),
        only=(PROJECTION,),
        clashes={"pooling": "is for one impulse", "identified shock": "is for one impulse"},
    ),
    "identified shock": Feature(_identified_shock, needs=("taxes", "fiscal"), only=(PROJECTION,)),
    "criterion": Feature({"lags": "bic", "max_lags": 2}, only=_FISCAL),
}
"""The suite tries each with fiscal roles. validation/feature_pairs.py crosses them all, in minutes."""
EVERY = FEATURES | RARER

_NO_SHOCKS = "need a VAR with identified shocks"
_UNKNOWN = {"states": "'state'", "instruments": "'instruments'"}
_NO_BUDGET = _UNKNOWN | {"fiscal": "'fiscal'", "differences": "'differenced'", "scenarios": _NO_SHOCKS}
REFUSED = {
    **dict.fromkeys((RECURSIVE, ELASTICITIES, SIGNS, SIMULTANEOUS), _UNKNOWN),
    PROXY: {"states": "'state'"},
    PROJECTION: {"scenarios": _NO_SHOCKS},
    SWITCHING: _NO_BUDGET | {"pooling": "'pooling'", "alternatives": "has neither"},
    COUNTERFACTUAL: _NO_BUDGET,
}
"""Method -> feature -> words of the refusal. Any other refusal fails the test."""


def _merged(first, second):
    both = {key for key in first.keys() & second.keys() if isinstance(second[key], dict)}
    return first | second | {key: _merged(first[key], second[key]) for key in both}


@dataclass(frozen=True)
class Case:
    method: type
    features: tuple[str, ...]

    @classmethod
    def of(cls, method, features):
        wanted = {*features, *(need for name in features for need in EVERY[name].needs)}
        if method is PROXY and "taxes" in wanted:  # two proxies need spending to follow a rule
            wanted.discard("instruments")
        if method is ELASTICITIES:  # it has its roles in any case
            wanted.discard("fiscal")
        return cls(method, tuple(name for name in EVERY if name in wanted))

    def __contains__(self, feature):
        return feature in self.features

    def __str__(self):
        return f"{self.method.name}: {', '.join(self.features) or 'plain'}"

    @property
    def refusals(self):
        refused = [REFUSED[self.method], *(EVERY[name].clashes for name in self.features)]
        return [words for some in refused for name, words in some.items() if name in self]

    @cached_property
    def economy(self):
        changes = {key: value for name in self.features for key, value in EVERY[name].economy.items()}
        return replace(Economy(), **changes)

    @property
    def spoiled(self):
        """A spoiled level spoils the next period's growth too."""
        return [self.economy.periods[SPOILED.start : SPOILED.stop + self.in_growth]]

    @property
    def in_growth(self):
        return "differences" in self and self.method not in (ELASTICITIES, PROJECTION)

    @property
    def is_fiscal(self):
        return "fiscal" in self or self.method is ELASTICITIES

    @property
    def variables(self):
        taxes = "taxes" in self or self.method is ELASTICITIES
        return [G, *([T] if taxes else []), Y, *([C] if "components" in self else [])]

    @property
    def impulse(self):
        return T if self.method is PROJECTION and "taxes" in self else G

    @property
    def shocks(self):
        """The name of each shock that the method identifies rightly -> its instrument."""
        if self.method is ELASTICITIES:
            return {"spending": G, "tax": T}
        if "several impulses" in self:
            return {G: G, T: T}
        taxes = "taxes" in self and self.method in (PROXY, SIMULTANEOUS)
        return {self.impulse: self.impulse} | ({T: T} if taxes else {})

    @property
    def per_year(self):
        return PER_YEAR[self.economy.frequency]

    @property
    def scale(self):
        """What one percent is in the data."""
        return (0.01 if "plain logs" in self else 1) * (self.per_year if "annualised" in self else 1)

    @cached_property
    def settings(self):
        settings = self._identification()
        for name in self.features:
            more = EVERY[name].settings
            settings = _merged(settings, more(self) if callable(more) else more)
        return settings

    def _identification(self):
        if self.method in rules.SETTINGS:
            return rules.SETTINGS[self.method]
        names, taxes = self.variables, "taxes" in self
        shared = {"lags": 1, "horizon": HORIZON, "draws": 40}
        var = shared | {"order": names, "shock_size": "unit"}
        if self.method is ELASTICITIES:
            columns = {"tax": T, "spending": G, "output": Y, "tax_elasticity": TAX_ELASTICITY}
            return (
                shared | columns | {"seasonal_dummies": False, "draws": 200, "discount_rate": DISCOUNT_RATE}
            )
        if self.method is PROJECTION:
            given = {"instruments": ["law"]} if taxes else {}
            return shared | given | {"outcomes": names, "impulse": self.impulse, "cumulative": True}
        if self.method is SIGNS:  # enough zeros to leave one rotation
            zeros = {name: dict.fromkeys(names[:at], "unchanged") for at, name in enumerate(names)}
            shocks = {
                name if name == G else f"shock{at}": zeros[name] | {name: "rises"}
                for at, name in enumerate(names)
            }
            return var | {"shocks": shocks, "scale_by": {G: G}, "pooling": False, "draws": 100}
        if self.method is SIMULTANEOUS:
            policy = {G: {Y: 0}} | ({T: {Y: TAX_ELASTICITY}} if taxes else {})
            return var | {"policy": policy, "draws": 100}
        if self.method is PROXY:
            return var | {"instruments": {G: "news"} | ({T: "law"} if taxes else {})}
        return var | {"shocks": [G]}

    def amounts(self, unit):
        """The unit's data as a file has them."""
        own = rules.DATA.get(self.method)
        return own(self.economy, unit) if own else self.economy.frame(unit)

    @property
    def transform(self):
        if self.method in (ELASTICITIES, SWITCHING, COUNTERFACTUAL):
            return "level"
        if self.in_growth:
            return "annualised_growth" if "annualised" in self else "growth"
        return "log" if "plain logs" in self else "log100"

    def frame(self, unit, currency=1.0):
        frame = self.amounts(unit).copy()
        names = [name for name in VARIABLES if name in frame]
        frame[names] *= currency
        if self.transform != "level":
            frame[names] = 100 * self.scale * np.log(frame[names])
        if self.in_growth:
            frame[names] = frame[names].diff()
        return frame.iloc[int(self.in_growth) :]

    def data(self, rearranged=False):
        """If `rearranged`, units and columns are in the opposite order, and units in other currencies."""
        if rearranged:
            units = enumerate(self.economy.names[::-1])
            return {unit: self.frame(unit, 1000 / 20**at).iloc[:, ::-1] for at, unit in units}
        return {unit: self.frame(unit) for unit in self.economy.names}

    @property
    def plan(self):
        shock = {"shock": "spending"} if self.method is ELASTICITIES else {}
        return {"paths": {G: PLAN}, **shock}

    @property
    def budget(self):
        return BUDGET if self.is_fiscal else {}

    @property
    def alternatives(self):
        """Name -> the method, if it is another, and the settings."""
        if self.method in rules.SETTINGS:
            return {"More draws": (None, {"draws": 160})}
        if "differences" in self or "percent of GDP" in self or self.method is PROJECTION:
            return {"More lags": (None, {"lags": 2})}
        settings = {"outcomes": [Y, G], "impulse": G, "lags": 1, "horizon": HORIZON}
        settings |= {"instruments": ["news"] if self.economy.endogenous else [], "pooling": "pooling" in self}
        return {"Projection": (PROJECTION, settings)}  # the rest is the baseline's

    @property
    def compare(self):
        if self.method in rules.SETTINGS:
            return {}
        return {} if self.is_fiscal or self.method is PROJECTION else {"variable": Y, "shock": G}

    def run(self, rearranged=False):
        """The result, and then its analyses."""
        result = self.method(**self.settings).fit(self.data(rearranged))
        found = {"result": result}
        if "scenarios" in self:
            found["scenarios"] = result.scenarios({"Cut": self.plan}, budget=self.budget)
        if "alternatives" in self:
            others = {
                name: method(**settings) if method else settings
                for name, (method, settings) in self.alternatives.items()
            }
            found["robustness"] = result.robustness(others, compare=self.compare)
        return found


def offered(method, features):
    return [name for name in features if method in EVERY[name].only]


def accepted(method, features):
    return [name for name in offered(method, features) if not Case.of(method, [name]).refusals]


def covering(method, features=FEATURES):
    """A few cases that between them have every pair that the method accepts: all at once, and then without
    each of the features that change what the others show."""
    names = accepted(method, features)
    left_out = [()] if method in OTHER_VARS else [(), ("units", "pooling", "differences")]
    if method is PROJECTION:
        left_out.append(("pooling", "fiscal", "components", "yearly"))
    return list(dict.fromkeys(Case.of(method, set(names) - set(some)) for some in left_out))


def rarer(method):
    names = offered(method, RARER) if method in (RECURSIVE, PROJECTION) else []
    return [Case.of(method, ["fiscal", name]) for name in names]


def pairs_of(method, features=FEATURES):
    """The method alone, with each feature, and with each two."""
    names = offered(method, features)
    chosen = [some for count in (0, 1, 2) for some in combinations(names, count)]
    return list(dict.fromkeys(Case.of(method, some) for some in chosen))


def fit_of(case):
    return Case(case.method, tuple(name for name in case.features if name not in ANALYSES))


def sharing_fits(cases):
    """The same cases, with those that differ only in their analyses made one."""
    joined = {}
    for case in cases:
        joined.setdefault(case if case.refusals else fit_of(case), set()).update(case.features)
    return [Case.of(fit.method, features) for fit, features in joined.items()]
