"""Simulated countries whose spending follows past output, with their true responses and multipliers.

g(t) = a g(t-1) + f y(t-1) + e(t), and y(t) = SHARE (b g(t) + d g(t-2)) + x(t), with x(t) = r x(t-1) + u(t).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

import fiscalflow as ff
from fiscalflow.methods.pooling import scenarios
from fiscalflow.methods.pooling.combine import pooled_rows
from fiscalflow.models.scenario import Scenario, Target
from fiscalflow.models.svar import Svar
from fiscalflow.results.unit_record import UnitRecord

SHARE = 0.2
FISCAL = {"output": "y", "spending": "g", "shares": {"g": SHARE}}
_BURN_IN = 100


@dataclass(frozen=True)
class Economy:
    """The defaults are a placebo: spending has no effect on output."""

    impact: float = 0.0
    spread: float = 0.0
    """The standard deviation across countries of the multiplier on impact."""
    delayed: float = 0.0
    """What is added to it two quarters later."""
    spending_root: float = 0.6
    feedback: float = 0.5
    output_roots: tuple[float, float] = (0.85, 0.95)
    common_spending: float = 0.0
    common_output: float = 0.3
    """The correlation between two countries' shocks."""
    heavy_tails: bool = False

    def _paths(self, effects, shocks):
        """From shocks (period, 2, country) to spending and output, shaped alike."""
        roots = np.linspace(*self.output_roots, len(effects))
        g, y = np.zeros((2, len(shocks) + 3, len(effects)))
        for t, (own, other) in enumerate(shocks, 3):
            g[t] = self.spending_root * g[t - 1] + self.feedback * y[t - 1] + own
            pushed = effects * (g[t] - roots * g[t - 1]) + self.delayed * (g[t - 2] - roots * g[t - 3])
            y[t] = roots * y[t - 1] + SHARE * pushed + other
        return np.stack([g[3:], y[3:]], axis=1)

    def sample(self, rng, units=27, periods=82):
        """Each country's frame, and its multiplier on impact. `news` is spending's shock with noise."""
        effects, length = self.impact + self.spread * rng.standard_normal(units), _BURN_IN + periods
        shared, own = (
            rng.standard_t(5, size) / (5 / 3) ** 0.5 if self.heavy_tails else rng.standard_normal(size)
            for size in ((length, 2, 1), (length, 2, units))
        )
        common = np.array([[self.common_spending], [self.common_output]])
        shocks = common**0.5 * shared + (1 - common) ** 0.5 * own
        news = shocks[_BURN_IN:, 0] + 0.5 * rng.standard_normal((periods, units))
        shocks[:, 0] *= np.resize([1.0, 1.5, 2.0], units)
        g, y = self._paths(effects, shocks)[_BURN_IN:].swapaxes(0, 1)
        index = pd.period_range("2000Q1", periods=periods, freq="Q")
        frames = {
            f"U{at:02d}": pd.DataFrame({"g": g[:, at], "y": y[:, at], "news": news[:, at]}, index)
            for at in range(units)
        }
        return frames, effects

    def truth(self, effects, plan):
        """Quantity -> (horizon, country), over the plan's length, for a shock of 1% of GDP."""
        shocks = np.zeros((len(plan), 2, len(effects)))
        shocks[0, 0] = 1 / SHARE
        g, y = self._paths(effects, shocks).swapaxes(0, 1)
        return {
            "multiplier": y.cumsum(axis=0) / (SHARE * g.cumsum(axis=0)),
            "output": y,
            "spending": SHARE * g,
            "scenario": np.outer(plan, effects) + self.delayed * np.r_[0, 0, plan[:-2]][:, None],
        }

    @cached_property
    def average_truth(self):
        """The same for `PLAN`, (horizon,), over the population of countries."""
        effects = self.impact + self.spread * np.random.default_rng(0).standard_normal(50_000)
        found = {name: values.mean(axis=1) for name, values in self.truth(effects, PLAN).items()}
        return found | {"multiplier": found["output"].cumsum() / found["spending"].cumsum()}


ECONOMIES = {
    "placebo": Economy(),
    "spread": Economy(0.8, 0.4, spending_root=0.7, feedback=0.3, common_spending=0.15, common_output=0.5),
    "common": Economy(0.8, 0.4, spending_root=0.85, feedback=0.15, common_spending=0.5, common_output=0.5),
    "delayed": Economy(0.3, 0.3, 0.7, 0.75, 0.3, (0.7, 0.97), 0.15, 0.3, heavy_tails=True),
}

HORIZONS = [0, 3, 7, 12]
PLAN = -np.minimum(np.arange(1, 14) / 8, 1)
"""A cut that reaches 1% of GDP in two years."""
_EVERY = {"lags": 4, "trend_degree": 1, "horizon": 12, "fiscal": FISCAL, "pooling": True}
_VAR = _EVERY | {"order": ["g", "y"], "shock_size": "percent_of_gdp", "draws": 100}
_PROJECTION = _EVERY | {"outcomes": ["y", "g"], "impulse": "g", "cumulative": True}
_EXACT = {"g": {"g": "rises"}, "y": {"g": "unchanged", "y": "rises"}}
METHODS = {
    "recursive": ff.Recursive(shocks=["g"], replication="monte_carlo", **_VAR),
    "percentile": ff.Recursive(shocks=["g"], bands="percentile", **_VAR),
    "minnesota": ff.Recursive(shocks=["g"], prior="minnesota", **_VAR),
    "proxy": ff.ProxySvar(instruments={"g": "news"}, **_VAR),
    "signs": ff.SignRestrictions(shocks=_EXACT, scale_by={"g": "g"}, **_VAR),
    "loose_signs": ff.SignRestrictions(
        shocks={"g": {"g": "rises", "y": "rises"}}, scale_by={"g": "g"}, **_VAR
    ),
    "projection": ff.LocalProjection(**_PROJECTION),
    "instrumented": ff.LocalProjection(instruments=["news"], **_PROJECTION),
}


def scores(method, economy, rng, units=27):
    """On one sample: the average's error, whether its band holds the truth, and how many countries' do.

    It skips the guards and each country's own tables, which take most of the time of `fit`.
    """
    frames, effects = economy.sample(rng, units)
    kept = {}
    for unit, frame in frames.items():
        out = UnitRecord("", unit, True, frame[method.columns(list(frame))])
        method.keep(model := method.estimate(out.frame, rng), out)
        if isinstance(model, Svar):
            scenarios.keep(Scenario(model, [Target(0, 0, PLAN)], len(PLAN)), out, "", [["g", "y"]] * 3)
        kept[unit] = out.kept
    responses = pooled_rows(kept, "responses", 0.68).query("shock == 'g'")
    found = {
        "multiplier": (pooled_rows(kept, "cumulative_multipliers", 0.68), 1),
        "output": (responses.query("variable == 'y'"), 1),
        "spending": (responses.query("variable == 'g'"), SHARE if isinstance(model, Svar) else 1),
    }
    if isinstance(model, Svar):
        found["scenario"] = (pooled_rows(kept, "scenarios", 0.68).query("variable == 'y'"), 1)
    own, average, rows = economy.truth(effects, PLAN), economy.average_truth, []
    for name, (table, scale) in found.items():
        truth = np.c_[average[name], own[name]].T[:, HORIZONS]
        estimate, lower, upper = (
            scale * table[column].to_numpy().reshape(units + 1, -1)[:, HORIZONS]
            for column in ("estimate", "lower", "upper")
        )
        holds = (lower <= truth + 1e-9) & (truth - 1e-9 <= upper)
        columns = {"error": (estimate - truth)[0], "average": holds[0], "countries": holds[1:].mean(axis=0)}
        rows.append(pd.DataFrame({"quantity": name, "horizon": HORIZONS} | columns))
    return pd.concat(rows)
