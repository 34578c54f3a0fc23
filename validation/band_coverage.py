"""How often the VAR methods' 68% bands cover the truth in persistent economies.

python validation/band_coverage.py ARCHIVE [SAMPLES [METHOD]]
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np

import fiscalflow as ff
from fiscalflow.models.replication import replicate
from fiscalflow.models.var import lag_matrices

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "helpers"))
from persistent_economies import NAMES, QUARTERS, Economy, covered, invented
from support import study_panels

SEED, DRAWS = 2002, 200
US_TERMS: dict[str, Any] = {
    "lags": 4,
    "trend_degree": 2,
    "seasonal_dummies": True,
    "dummies": ["1975Q2", "1975Q3", "1975Q4", "1976Q1", "1976Q2"],
}
UNSHIFTED: dict[str, Any] = {"bias_correction": False}
CASES: dict[str, tuple[Any, list[dict[str, Any]]]] = {
    "recursive": (ff.Recursive, [{}, {"bands": "bias_aware"}]),
    "blanchard_perotti": (ff.BlanchardPerotti, [{}, {"bands": "bias_aware"}]),
    "simultaneous": (ff.Simultaneous, [{}, UNSHIFTED, UNSHIFTED | {"small_sample_correction": False}]),
    "minnesota": (ff.Recursive, [{"prior": "minnesota"}, UNSHIFTED | {"prior": "minnesota"}]),
}
"""Each method's default, and what it is compared with."""


def united_states(archive: str) -> list[Economy]:
    """The VAR of Blanchard and Perotti's series as fitted, and less the bias that leaves it stable."""
    frame = study_panels("blanchard_perotti", archive)[1]["authors"].frame
    elasticity = frame["elasticity"].mean()
    design = ff.BlanchardPerotti(tax_elasticity=elasticity, **US_TERMS).design(frame[NAMES[:3]])
    less_bias = replicate(design, 500, np.random.default_rng(SEED), bands="bias_aware").source
    assert less_bias is not None
    return [
        Economy(
            lag_matrices(coefficients, design.lags),
            design.residual_fit.covariance,
            design.exogenous @ coefficients[design.slopes.shape[1] :],
            design.data[: design.lags],
            elasticity,
            terms=US_TERMS,
        )
        for coefficients in (design.fit.coefficients, less_bias.coefficients[0])
    ]


def main(archive: str, samples: str = "200", *methods: str) -> None:
    economies = [("United States", economy) for economy in united_states(archive)]
    economies += [(name, invented(root)[name]) for name in invented(1) for root in (0.9, 1.0)]
    quarters, largest_error = ", ".join(f"Q{quarter}" for quarter in QUARTERS), 0.0
    print(f"| Method | Economy | Root | Default: {quarters} | Second setting | Third |\n" + "|---" * 6 + "|")
    for name in methods or CASES:
        method, variants = CASES[name]
        for number, (label, economy) in enumerate(economies):
            cells = []
            for settings in variants[: 1 if "bands" in variants[1] and label != "United States" else None]:
                streams = (np.random.default_rng([SEED, number, n]) for n in range(int(samples)))
                shares = 100 * np.array(
                    [covered(economy, method, r, draws=DRAWS, **settings) for r in streams]
                )
                largest_error = max(largest_error, shares.std(axis=0).max() / np.sqrt(len(shares)))
                cells.append(", ".join(f"{share:.0f}" for share in shares.mean(axis=0)))
            print(
                f"| `{name}` | {label} | {economy.root:.2f} | {' | '.join([*cells, '', ''][:3])} |",
                flush=True,
            )
    print(f"\nPercent covered in {samples} samples; standard errors are at most {largest_error:.1f}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
