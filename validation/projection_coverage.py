"""How often local projections' 90% intervals cover a known cumulative multiplier, and the tests' sizes.

    python validation/projection_coverage.py [SAMPLES [WORDS]]

It prints the tables of docs/methods/local-projections.md, or those of their rows whose name has WORDS.
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "helpers"))
from projection_economy import economy, with_smooth_states, with_two_impulses

from fiscalflow import LocalProjection

TRUTH, LEVEL, WIDTH, HORIZONS = 0.7, 0.9, 1.6449, (0, 3, 7)
BASE = {"outcomes": "y", "impulse": "g", "instruments": "news", "lags": 2, "horizon": 7, "cumulative": True}
UNITS, BOTH = {"unit_effects": True}, {"unit_effects": True, "time_effects": True}
LONG = {"long_differences": ["y", "g"]}
TWO = {"impulse": ["g", "t"], "instruments": ["news", "more"]}
SMOOTH = {"state": "x", "smooth_transition": {"window": 1, "steepness": 2, "midpoint": 0}}


def series(periods, kind=economy, **options):
    return partial(kind, periods=periods, **options)


def panel(units, periods, shared=True, **options):
    """With `shared`, all units have half the variance of their news and of their demand shocks in common."""

    def draw(rng):
        common = economy(rng, periods, **options) if shared else 0
        return pd.concat({str(unit): economy(rng, periods, **options) + common for unit in range(units)})

    return draw


# Name, data and settings. With a state, it is the first state's multiplier that is checked.
BANDS = [
    ("500 quarters", series(500), {}),
    ("150 quarters", series(150), {}),
    ("80 quarters", series(80), {}),
    ("150 quarters, unit root", series(150, root=1), {}),
    ("150 quarters, four lags and a trend", series(150), {"lags": 4, "trend_degree": 1}),
    ("150 quarters, weak news", series(150, strength=0.05), {}),
    ("250 quarters, fat-tailed news in one of ten", series(250, events=0.1), {}),
    ("250 quarters, one of two states", series(250), {"state": "slack"}),
    ("250 quarters, one of two smooth states", series(250, with_smooth_states, high=TRUTH), SMOOTH),
    ("150 quarters, long differences, unit root", series(150, root=1), LONG),
    ("150 quarters, one of two impulses", series(150, with_two_impulses), TWO),
    ("27 units of 80 quarters, common shocks", panel(27, 80), UNITS),
    ("The same with time effects", panel(27, 80), BOTH),
    ("16 units of 35 periods, long differences", panel(16, 35, False, root=1), UNITS | LONG),
    ("The same with time effects, long differences", panel(16, 35, False, root=1), BOTH | LONG),
    ("`hac`, 150 quarters", series(150), {"errors": "hac"}),
    ("`hac` with B = h + 1, 150 quarters", series(150), {"bandwidth": "horizon"}),
    ("`driscoll_kraay`, 27 units, common shocks", panel(27, 80), UNITS | {"errors": "driscoll_kraay"}),
    ("`cluster`, 27 units, common shocks", panel(27, 80), UNITS | {"errors": "cluster"}),
]
TESTS = [
    ("Two states, 500 quarters", series(500), {"state": "slack"}),
    ("Two states, 150 quarters", series(150), {"state": "slack"}),
    ("Smooth states, 250 quarters", series(250, with_smooth_states, high=TRUTH, low=TRUTH), SMOOTH),
    ("Two impulses, 150 quarters", series(150, with_two_impulses, second=TRUTH), TWO),
]


def covers(paths, horizon):
    fit = paths.by_state[horizon].coefficients[0] if paths.by_state else paths.states["all"][horizon]
    robust = any(low <= TRUTH <= high for low, high in fit.reduced_form.confidence_set(LEVEL))
    return abs(fit.estimate - TRUTH) <= WIDTH * fit.error, robust


def rejects(paths, horizon):
    if not paths.by_state:
        return (paths.joint["all"][horizon] < 1 - LEVEL,)
    return paths.by_state[horizon].p_equal < 1 - LEVEL, paths.by_state[horizon].p_equal_robust < 1 - LEVEL


def table(cases, outcome, samples, words):
    for name, draw, settings in (case for case in cases if words in case[0]):
        method, rng = LocalProjection(**BASE | settings), np.random.default_rng(1)
        fits = (method.estimate(draw(rng), rng).multipliers["y"] for _ in range(samples))
        shares = 100 * np.mean([[outcome(paths, h) for h in HORIZONS] for paths in fits], axis=0).T
        cells = (", ".join(f"{share:.0f}" for share in row) for row in shares)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def main(samples="1000", words=""):
    print(f"Percent of {samples} samples, at h = {HORIZONS}\n")
    print("| Case | Band covers | Anderson-Rubin set covers |")
    table(BANDS, covers, int(samples), words)
    print("\n| Equal multipliers | Wald rejects at 10% | Anderson-Rubin rejects |")
    table(TESTS, rejects, int(samples), words)


if __name__ == "__main__":
    main(*sys.argv[1:])
