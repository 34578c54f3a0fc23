"""How often local projections' 90% intervals cover a known cumulative multiplier, and the tests' sizes.

    python validation/projection_coverage.py [SAMPLES]

It prints the table of docs/methods/local-projections.md.
"""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "helpers"))
from projection_economy import economy

from fiscalflow.models.projections.covariance import Errors
from fiscalflow.models.projections.design import ProjectionDesign, lags_of, shifted
from fiscalflow.models.projections.estimation import project

TRUTH, LEVEL, WIDTH, HORIZONS = 0.7, 0.9, 1.6449, (0, 3, 7)


def series(**options):
    return lambda rng: [economy(rng, **options)]


def panel(units, periods):
    """All units share half the variance of their news and of their demand shocks."""

    def draw(rng):
        shared = economy(rng, periods)
        return [economy(rng, periods) + shared for _ in range(units)]

    return draw


# Name, data, errors, lags, and whether there are time effects.
CASES = [
    ("500 quarters, HAC", series(periods=500), Errors(), 2, False),
    ("150 quarters, HAC", series(periods=150), Errors(), 2, False),
    ("150 quarters, HAC with B = h + 1", series(periods=150), Errors("hac", "horizon"), 2, False),
    ("150 quarters, lag-augmented", series(periods=150), Errors("robust"), 3, False),
    ("150 quarters, unit root, HAC", series(periods=150, root=1), Errors(), 2, False),
    ("150 quarters, unit root, lag-augmented", series(periods=150, root=1), Errors("robust"), 3, False),
    (
        "150 quarters, weak news, lag-augmented",
        series(periods=150, strength=0.05),
        Errors("robust"),
        3,
        False,
    ),
    ("27 x 80, common shocks, Driscoll-Kraay", panel(27, 80), Errors("driscoll_kraay"), 2, False),
    ("The same with B = h + 1", panel(27, 80), Errors("driscoll_kraay", "horizon"), 2, False),
    ("27 x 80, common shocks, clustered", panel(27, 80), Errors("cluster"), 2, False),
    ("The same with time effects", panel(27, 80), Errors("cluster"), 2, True),
]


def projections(frames, errors, lags, time_effects=False, by_state=False):
    data = np.stack([frame[["y", "g", "news", "slack"]].to_numpy() for frame in frames])
    design = ProjectionDesign(
        data[..., 1],
        data[..., 2:3],
        lags_of(data[..., :3], lags),
        shifted(data[..., 3], 1) if by_state else None,
        unit_effects=len(frames) > 1,
        time_effects=time_effects,
    )
    steps = project(design, data[..., 0], max(HORIZONS), errors, cumulative=True)
    return [steps[h] for h in HORIZONS]


def covered(step):
    (fit,) = step.coefficients
    robust = any(low <= TRUTH <= high for low, high in fit.reduced_form.confidence_set(LEVEL))
    return abs(fit.estimate - TRUTH) <= WIDTH * fit.error, robust


def show(name, outcomes):
    shares = 100 * np.mean(outcomes, axis=0).T
    print(
        f"| {name} | " + " | ".join(", ".join(f"{s:.0f}" for s in row) for row in shares) + " |", flush=True
    )


def main(samples):
    print(f"Percent of {samples} samples, at h = {HORIZONS}\n")
    print("| Case | Band covers | Anderson-Rubin set covers |")
    for name, draw, *options in CASES:
        rng = np.random.default_rng(1)
        show(name, [[covered(step) for step in projections(draw(rng), *options)] for _ in range(samples)])
    print("\n| Equal multipliers | Wald rejects at 10% | Anderson-Rubin rejects |")
    for periods in (500, 150):
        rng = np.random.default_rng(1)
        runs = (projections([economy(rng, periods)], Errors(), 2, by_state=True) for _ in range(samples))
        show(
            f"{periods} quarters", [[(s.p_equal < 0.1, s.p_equal_robust < 0.1) for s in run] for run in runs]
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 500)
