"""The peak memory of a history of 25 variables with the default draws. It should stay under 1 GB.

python benchmarks/history_memory.py
"""

import time

import numpy as np
import pandas as pd
from timing import peak_megabytes, print_table, verdict

import fiscalflow as ff

VARIABLES, QUARTERS = 25, 240


def used() -> list[str]:
    peak = peak_megabytes() / 1000
    return [f"{time.process_time():.1f}", f"{peak:.2f}", verdict(peak < 1)]


if __name__ == "__main__":
    noise = np.random.default_rng(0).standard_normal((QUARTERS, VARIABLES))
    frame = pd.DataFrame(noise, pd.period_range("1960Q1", periods=QUARTERS, freq="Q")).add_prefix("x")
    result = ff.Recursive(lags=4, prior="minnesota").fit(frame)
    rows = [["fit", *used()]]
    result.to_frame("history")
    print_table(["Up to the end of the", "CPU seconds", "Peak GB", "Target"], [*rows, ["history", *used()]])
