"""How often the 68% bands of the elasticity-identified VAR cover a known truth.

python validation/blanchard_perotti_coverage.py [SAMPLES]
"""

import sys
from pathlib import Path

import numpy as np

from fiscalflow.models.elasticity.estimation import estimate_fiscal_var

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "helpers"))
from fiscal_economy import EFFECTS, EVENT, simulate, true_responses

HORIZONS = [0, 3, 7, 11, 19]
CASES = [
    ("deterministic", "monte_carlo", "bias_corrected"),
    ("stochastic", "monte_carlo", "bias_corrected"),
    ("deterministic", "monte_carlo", "bias_aware"),
    ("deterministic", "bootstrap", "bias_aware"),
    ("stochastic", "monte_carlo", "bias_aware"),
    ("deterministic", "monte_carlo", "sd"),
    ("deterministic", "monte_carlo", "percentile"),
    ("stochastic", "monte_carlo", "sd"),
]


def coverage(samples: int, trend: str, method: str, band: str) -> list[float]:
    rng, covered = np.random.default_rng(2002), []
    for _ in range(samples):
        levels, elasticity, quarters = simulate(rng, trend=trend)
        options = {"quarters": quarters, "dummies": EVENT, "trend": trend, "method": method, "band": band}
        model = estimate_fiscal_var(levels, [elasticity, 0], rng, draws=200, **options)
        paths = true_responses(model.shares, trend)
        pairs = (
            (model.output_effects(), EFFECTS / model.shares[:2]),
            (model.responses(), paths),
            (model.multipliers()[:, 1], paths[:, 2, 1].cumsum() / paths[:, 1, 1].cumsum()),
        )
        covered.append([(band.lower <= truth) & (truth <= band.upper) for band, truth in pairs])
    effects, rates, multipliers = (np.mean(part, axis=0) for part in zip(*covered, strict=True))
    rates[0, 1, 1] = np.nan  # spending's own impact is 1 by construction
    return [np.nanmean(part) for part in (effects, *rates[HORIZONS], rates, multipliers)]


if __name__ == "__main__":
    samples = int(sys.argv[1]) if len(sys.argv) > 1 else 500
    print("| Trend | `method` | `band` | c1, c2 |", *(f"Q{h + 1} |" for h in HORIZONS), "All | Multiplier |")
    for case in CASES:
        print("|", *(f"{cell} |" for cell in [*case, *(f"{100 * c:.0f}" for c in coverage(samples, *case))]))
