"""The debt analysis: the full search with a fan, as the draws and the countries grow."""

import subprocess
import sys
from pathlib import Path

from timing import median_seconds, print_table

import fiscalflow as ff

SERIES = Path(__file__).parents[1] / "examples/debt_analysis/series"


def search(countries=1, draws=100_000):
    """From the inputs to the final step, with the shocks drawn afresh for each country."""
    table = ff.read(SERIES / "inputs.csv")
    shocks = ff.read(SERIES / "shocks.csv")
    return lambda: [
        ff.DebtAnalysis(table, shocks=shocks, draws=draws, seed=seed).required(4) for seed in range(countries)
    ]


def peak_megabytes(countries, draws):
    code = f"import debt, timing; debt.search({countries}, {draws})(); print(round(timing.peak_megabytes()))"
    return int(subprocess.check_output([sys.executable, "-c", code], cwd=Path(__file__).parent))


def measure():
    sizes = [(1, 100_000), (1, 1_000_000), (10, 100_000)]
    peaks = {
        size: peak_megabytes(*size) for size in sizes
    }  # first, since a child starts with its parent's peak
    seconds = median_seconds({size: search(*size) for size in sizes}, rounds=5, budget=3)
    rows = [(size[0], f"{size[1]:,}", f"{seconds[size]:.3f}", peaks[size]) for size in sizes]
    print_table(("Countries", "Draws", "CPU seconds", "Peak MB"), rows)


if __name__ == "__main__":
    measure()
