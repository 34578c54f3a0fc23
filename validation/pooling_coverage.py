"""How often do pooled 68% bands hold the truth? `python validation/pooling_coverage.py [samples]`.

Each sample has 27 countries and 80 quarters, fitted as in the study of Europe: four lags and a trend.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "helpers"))

from union_economy import AVERAGE, FISCAL, SPENDING_ROOT, union

import fiscalflow as ff
from fiscalflow.methods.pooling.evidence import Evidence, as_angle, multiplier_of
from fiscalflow.methods.projections.pooling import evidence_of
from fiscalflow.models.shrinkage import shrink

HORIZONS = [0, 3, 7]
SHARED = {"lags": 4, "trend_degree": 1, "horizon": 7, "fiscal": FISCAL}
VAR = ff.Recursive(shocks=["g"], shock_size="percent_of_gdp", draws=100, **SHARED)
PROJECTION = ff.LocalProjection(outcomes=["y"], impulse="g", cumulative=True, **SHARED)
CASES = {
    "common shocks": {"spread": 0.4, "common": 0.5},
    "independent shocks": {"spread": 0.4, "common": 0.0},
    "common shocks, no spread": {"spread": 0.0, "common": 0.5},
}


def evidence(frame, rng, projections):
    """Quantity -> its band and influence, with horizons first."""
    model = VAR.estimate(frame, rng)
    multiplier = Evidence.of(model, multiplier_of(model), model.multipliers())
    response = Evidence.of(model, lambda draws: model.paths(draws)[:, :, 1])
    share = Evidence.of(
        model,
        lambda draws: as_angle(model.shares_of_variance(draws)[:, :, 1]),
        model.variance_shares()[:, 1].map(as_angle),
    )
    found = {
        "multiplier": (multiplier.band[0, HORIZONS], multiplier.influence[0, HORIZONS]),
        "response": (response.band[0, HORIZONS], response.influence[0, HORIZONS]),
        "variance share on impact": (share.band[0, :1], share.influence[0, :1]),
    }
    if projections:
        fitted = PROJECTION.estimate(frame, rng)
        path = evidence_of(fitted.multipliers["y"].states["all"], fitted)
        found["multiplier by projections"] = (path.band[HORIZONS], path.influence[HORIZONS])
    return found


def sample(rng, case):
    frames, multipliers, shares = union(rng, **CASES[case])
    each = [evidence(frame, rng, case == "common shocks") for frame in frames.values()]
    for name in each[0]:
        bands, parts = zip(*(unit[name] for unit in each), strict=True)
        own, sds = np.array([band.centre for band in bands]), np.array([band.sd for band in bands])
        found, naive = (shrink(own, sds, np.array(parts) * known) for known in (1, 0))
        path = SPENDING_ROOT ** np.array(HORIZONS) if name == "response" else np.ones(len(HORIZONS))
        truth, mean = multipliers[:, None] * path, AVERAGE * path
        if "share" in name:
            truth, mean = as_angle(shares)[:, None], np.nan
        yield {
            "case": case,
            "quantity": name,
            "average": covered(found.average, mean),
            "if independent": covered(naive.average, mean),
            "units": covered(found.units, truth),
            "error alone": np.nanmean(np.abs(own - truth)),
            "error shrunk": np.abs(found.units.centre - truth).mean(),
        }


def covered(band, truth):
    return np.where(np.isnan(truth), np.nan, (band.lower <= truth) & (truth <= band.upper)).mean()


if __name__ == "__main__":
    samples, rng = int(sys.argv[1]) if len(sys.argv) > 1 else 100, np.random.default_rng(1)
    for case in CASES:
        rows = pd.DataFrame(row for _ in range(samples) for row in sample(rng, case))
        print(rows.groupby(["case", "quantity"], sort=False).mean().round(2).to_string(), flush=True)
