"""Is the pooled average unbiased, and do its 68% bands hold the truth?

Usage: python validation/pooling_coverage.py [SAMPLES] [METHOD,...] [ECONOMY,...]. Each sample has 27
countries and 82 quarters, fitted as in the study of Europe. One fit gives every quantity.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "helpers"))

from feedback_economy import ECONOMIES, METHODS, scores

if __name__ == "__main__":
    given, defaults = sys.argv[1:], ["600", "recursive", ",".join(ECONOMIES)]
    samples, methods, economies = given + defaults[len(given) :]
    for method in methods.split(","):
        for economy in economies.split(","):
            rng = np.random.default_rng(list(economy.encode()))
            rows = pd.concat([scores(METHODS[method], ECONOMIES[economy], rng) for _ in range(int(samples))])
            cells = rows.groupby(["quantity", "horizon"], sort=False)
            table = cells.mean().assign(simulation_error=cells["error"].sem()).unstack().round(2)
            print(f"\n{method} on '{economy}', {samples} samples\n{table.to_string()}", flush=True)
