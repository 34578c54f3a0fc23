"""How often the 68% bands of the elasticity-identified VAR cover a known truth.

python validation/blanchard_perotti_coverage.py [SAMPLES]
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from fiscalflow.models.elasticity.estimation import estimate_fiscal_var

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from fiscal_economy import EFFECTS, EVENT, simulate, true_responses

HORIZONS = [0, 3, 7, 11, 19]
CASES = [
    ("deterministic", "monte_carlo", 152),
    ("deterministic", "bootstrap", 152),
    ("stochastic", "monte_carlo", 152),
    ("deterministic", "monte_carlo", 608),
]


def main(samples: int) -> None:
    print(
        "| Trend | Quarters | Draws | Band | c1, c2 |",
        " | ".join(f"Q{h + 1}" for h in HORIZONS),
        "| All | GDP |",
    )
    for trend, method, periods in CASES:
        rng = np.random.default_rng(2002)
        covered = {kind: ([], []) for kind in ("sd", "percentile")}
        for _ in range(samples):
            levels, elasticity, quarters = simulate(rng, periods, trend)
            options = {"quarters": quarters, "dummies": EVENT, "trend": trend, "method": method}
            model = estimate_fiscal_var(levels, [elasticity, 0], rng, draws=200, **options)
            truths = true_responses(model.shares, trend), EFFECTS / model.shares[:2]
            for kind, records in covered.items():
                banded = replace(model, band_kind=kind)
                bands = banded.responses(), banded.output_effects()
                for record, band, truth in zip(records, bands, truths, strict=True):
                    record.append((band.lower <= truth) & (truth <= band.upper))
        for kind, (responses, effects) in covered.items():
            rates = np.mean(responses, axis=0)
            rates[0, 1, 1] = np.nan  # spending's own impact is 1 by construction
            cells = [np.mean(effects), *(np.nanmean(part) for part in (*rates[HORIZONS], rates, rates[:, 2]))]
            print(f"| {trend} | {periods} | {method} | {kind} |", *(f"{100 * c:.0f} |" for c in cells))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 500)
