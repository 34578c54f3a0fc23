"""How often the simultaneous system's 68% bands cover a known truth.

python validation/afonso_sousa_coverage.py [REPLICATIONS]
"""

import sys
from pathlib import Path

import numpy as np

from fiscalflow.models.a0_posterior import Sampling
from fiscalflow.models.bands import quantile_band
from fiscalflow.models.equation_patterns import free_elements
from fiscalflow.models.simultaneous import estimate_simultaneous

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "helpers"))
from debt_economy import A0, PATTERN, simulate

SEED, DRAWS, STEPS, SHOCKS = 2009, 400, 21, (1, 2)
CASES = (
    # quarters, persistence, sampler, small-sample correction
    (600, 0.6, "importance", False),
    (600, 0.9, "importance", False),
    (150, 0.6, "importance", False),
    (150, 0.6, "gibbs", False),
    (150, 0.6, "importance", True),
    (150, 0.9, "importance", False),
    (150, 0.9, "importance", True),
    (72, 0.6, "importance", False),
    (72, 0.6, "importance", True),
)


def covered(quarters: int, persistence: float, sampling: Sampling, replication: int) -> list[float]:
    """In one simulated sample, the share of true values inside their bands."""
    rng = np.random.default_rng([SEED, replication])
    economy = simulate(quarters, rng, persistence)
    result = estimate_simultaneous(
        economy.design(), PATTERN, sampling, rng, steps=STEPS, reported=tuple(SHOCKS)
    )
    truth = np.stack([economy.response(shock, STEPS) for shock in SHOCKS], axis=-1)
    responses, a0 = result.responses(), quantile_band(result.a0, weights=result.draws.weights)
    inside = (responses.lower <= truth) & (truth <= responses.upper)
    coefficients = ((a0.lower <= A0) & (a0.upper >= A0))[free_elements(PATTERN)]
    return [part.mean() for part in (coefficients, inside[0], inside[1:5], inside[5:13], inside[13:])]


def main(replications: int = 200) -> None:
    print("| Quarters | Persistence | Sampler | Correction | A0 | Impact | 1-4 | 5-12 | 13-20 |")
    print("|---" * 9 + "|")
    largest_error = 0.0
    for quarters, persistence, sampler, corrected in CASES:
        sampling = Sampling(DRAWS, sampler, small_sample_correction=corrected)
        shares = 100 * np.array([covered(quarters, persistence, sampling, n) for n in range(replications)])
        largest_error = max(largest_error, shares.std(axis=0).max() / np.sqrt(replications))
        cells = [quarters, persistence, sampler, "yes" if corrected else "no", *shares.mean(axis=0).round(1)]
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    print(f"\nPercent covered in {replications} samples; standard errors are at most {largest_error:.1f}.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
