"""How often forecast bands hold the outcome.

python validation/forecast_coverage.py [SAMPLES]
"""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "helpers"))
from forecast_trials import forecast_coverage

CASES = ((0.8, 1), (0.95, 2), (1.0, 0), (1.0, 1))

if __name__ == "__main__":
    samples = int(sys.argv[1]) if len(sys.argv) > 1 else 400
    print("| Root | `trend_degree` | 68% band after 1, 4 and 12 quarters | 90% band |\n|---|---|---|---|")
    for root, degree in CASES:
        rates = 100 * forecast_coverage(root, degree, samples, np.random.default_rng(1))[:, [0, 3, 11]]
        print(f"| {root} | {degree} |", *(", ".join(f"{rate:.0f}" for rate in row) + " |" for row in rates))
