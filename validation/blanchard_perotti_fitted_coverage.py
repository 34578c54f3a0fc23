"""How often the 68% bands cover the truth, when that is the DT model of the authors' series.

python validation/blanchard_perotti_fitted_coverage.py ARCHIVE [SAMPLES]
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.draws import Draws
from fiscalflow.models.elasticity.estimation import estimate_fiscal_var
from fiscalflow.models.elasticity.fiscal_var import FiscalVar
from fiscalflow.models.var import largest_root

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from fiscal_economy import EVENT
from support import study_panels

HORIZONS = [3, 7, 11, 19]


def estimate(levels: Array, elasticity: float, rng: np.random.Generator, draws: int) -> FiscalVar:
    quarters = np.arange(len(levels)) % 4
    return estimate_fiscal_var(levels, [elasticity, 0], rng, quarters=quarters, dummies=EVENT, draws=draws)


def coverage(model: FiscalVar, coefficients: Array, samples: int, rng: np.random.Generator) -> Array:
    """(band, step): the share of bands that cover, over samples, variables and shocks."""
    design, covered = model.design, []
    for _ in range(samples):
        logs = design.data.copy()
        errors = rng.multivariate_normal(np.zeros(3), model.covariance, len(logs))
        for row in design.rows:
            past = logs[row - design.lags : row][::-1].ravel()
            logs[row] = np.r_[past, design.exogenous[row]] @ coefficients + errors[row]
        again = estimate(np.exp(logs), model.elasticities[0], rng, 200)
        truth = replace(model, shares=again.shares).paths(Draws(coefficients[None], model.covariance[None]))[
            0
        ]
        bands = again.responses(), again.with_sd_bands().responses()
        covered.append([(band.lower <= truth) & (truth <= band.upper) for band in bands])
    return np.asarray(np.mean(covered, axis=(0, 3, 4)))


if __name__ == "__main__":
    samples, rng = int(sys.argv[2]) if len(sys.argv) > 2 else 300, np.random.default_rng(2002)
    frame = study_panels("blanchard_perotti", sys.argv[1])[1]["authors"].frame
    model = estimate(frame[["tax", "spending", "gdp"]].to_numpy(), frame["elasticity"].mean(), rng, 500)
    assert model.draws.source is not None
    design = model.design
    print("| Truth | Largest root | `band` |", *(f"Q{h + 1} |" for h in HORIZONS))
    for name, truth in (
        ("As fitted", design.fit.coefficients),
        ("Less its bias", model.draws.source.coefficients[0]),
    ):
        root = largest_root(design.dynamics(truth))
        for band, rates in zip(("bias_aware", "sd"), coverage(model, truth, samples, rng), strict=True):
            print(f"| {name} | {root:.2f} | {band} |", *(f"{100 * rate:.0f} |" for rate in rates[HORIZONS]))
