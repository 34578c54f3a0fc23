"""How often the bands of instrumented, Minnesota and narrative VARs hold the truth, on simulated economies.

    python validation/instrument_coverage.py [samples] [proxy|minnesota|narrative]

It prints the tables of docs/methods/proxy_svar.md, minnesota.md and narrative.md.
"""

import sys
from dataclasses import dataclass

import numpy as np

from fiscalflow.models.bands import quantile_band
from fiscalflow.models.draws import Draws
from fiscalflow.models.minnesota import MinnesotaPrior
from fiscalflow.models.proxy.model import estimate_proxy
from fiscalflow.models.responses import impulse_responses
from fiscalflow.models.signs.narrative import Episode
from fiscalflow.models.signs.restrictions import Restriction
from fiscalflow.models.signs.sampler import NoRotationError, sample_signs
from fiscalflow.models.svar import Svar
from fiscalflow.models.var_design import Terms, VarDesign

PERIODS, LAGS, DRAWS, HORIZONS = 200, 4, 200, [0, 4, 8, 12, 20]
# Taxes, spending and output. Taxes follow output with an elasticity of 2, and spending follows taxes' shock.
IMPACT = np.linalg.solve([[1, 0, -2], [0, 1, 0], [0.2, -0.2, 1]], [[1, 0, 0], [0.2, 1, 0], [0, 0, 0.5]])


def dynamics(root):
    return np.array([[0.7, 0.0, 0.3], [0.0, 0.8, 0.0], [0.0, 0.0, root]]) + np.diag([0.0, 0.05], 1)


def economy(root, shocks, impact=IMPACT):
    """The data, and the true responses to shocks of unit variance."""
    data, matrix = shocks @ impact.T, dynamics(root)
    for period in range(1, len(data)):
        data[period] += matrix @ data[period - 1]
    return data, impulse_responses(matrix[None], impact, HORIZONS[-1] + 1)


@dataclass
class Case:
    noise: tuple[float, ...] = (0.5,)
    """Each instrument's error, in standard deviations of its shock."""
    events: float = 1.0
    first: int = 0
    root: float = 0.9
    prior: MinnesotaPrior | None = None


PROXY = {
    "Strong": Case(),
    "Strong, unit root": Case(root=1.0),
    "Events in a fifth of quarters": Case(events=0.2),
    "Last 80 quarters only": Case(first=120),
    "Weak": Case((6.0,)),
    "Two strong": Case((0.5, 0.5)),
    "One strong, one weak": Case((6.0, 0.5)),
    "Strong, Minnesota prior": Case(prior=MinnesotaPrior()),
    "Events, Minnesota prior": Case(events=0.2, prior=MinnesotaPrior()),
}


def holds(band, truth):
    return (band.lower <= truth) & (truth <= band.upper)


def by_horizon(hits, free=True):
    """The share that hold, leaving out the impacts that are imposed."""
    hits = np.array(hits, dtype=float)
    hits[0] = np.where(free, hits[0], np.nan)
    return np.nanmean(hits[HORIZONS], axis=(1, 2))


def proxy_sample(case, rng):
    shocks, own = rng.standard_normal((PERIODS, 3)), list(range(len(case.noise)))
    data, paths = economy(case.root, shocks)
    proxies = shocks[:, own] + case.noise * rng.standard_normal((PERIODS, len(own)))
    proxies *= rng.random(proxies.shape) < case.events
    proxies[: case.first] = np.nan
    design = VarDesign.of(data, LAGS, Terms(), prior=case.prior)
    model = estimate_proxy(design, proxies, own, rng, draws=DRAWS)
    bands = holds(model.responses(), paths[..., own] / IMPACT[own, own])
    sets = model.robust_responses().contains(paths[..., own] @ np.linalg.inv(IMPACT[np.ix_(own, own)]))
    return [
        *by_horizon(bands, ~np.eye(3, len(own), dtype=bool)),
        *by_horizon(sets, np.arange(3)[:, None] >= len(own)),
        holds(model.elasticities()[-1, 0], 2.0),
        model.strength.weak.any(),
    ]


MINNESOTA = {
    f"Root {root}, {name}": Case(root=root, prior=prior)
    for root in (0.9, 1.0)
    for name, prior in {
        "flat prior": None,
        "Minnesota": MinnesotaPrior(),
        "with both further priors": MinnesotaPrior(True, True, True),
    }.items()
}


def minnesota_sample(case, rng):
    data, truth = economy(case.root, rng.standard_normal((PERIODS, 3)), np.linalg.cholesky(IMPACT @ IMPACT.T))
    design = VarDesign.of(data + 100, LAGS, Terms(), prior=case.prior)
    draws = Draws.posterior(design.fit, DRAWS, rng).identify(
        lambda some: np.linalg.cholesky(some.covariances)
    )
    return by_horizon(holds(Svar(design=design, draws=draws).responses(), truth), np.tri(3, dtype=bool))


NARRATIVE = {"One episode": [100], "Two episodes": [50, 150]}


def narrative_sample(periods, rng):
    """The truth comes from the prior on rotations, and the episodes' shocks are drawn until they fit."""
    impact = IMPACT @ np.linalg.svd(rng.standard_normal((3, 3)))[0][:, rng.permutation(3)]
    impact *= np.sign(impact[0])
    shocks = rng.standard_normal((PERIODS, 3))
    for period in periods:
        true = []
        while not len(true):
            trials = rng.standard_normal((5000, 3))
            sizes = np.abs(trials * impact[2])
            true = trials[(trials[:, 0] > 0) & (2 * sizes[:, 0] > sizes.sum(axis=1))]
        shocks[period] = true[0]
    data, paths = economy(0.9, shocks, impact)
    episodes = [Episode("tax", range(period - 1, period), 1, 2) for period in periods]
    fit, truth = VarDesign.of(data, 1, Terms()).fit, paths[..., :1]
    try:
        found = sample_signs(fit, [Restriction("tax", 0, 1)], rng, draws=DRAWS, steps=21, narrative=episodes)
    except NoRotationError:
        return [*[np.nan] * 10, True]
    weighted, plain = (
        by_horizon(holds(band, truth)) for band in (found.band(), quantile_band(found.responses))
    )
    return [*weighted, *plain, False]


def main(samples="200", only=None):
    at = "quarters " + ", ".join(map(str, HORIZONS))
    parts = {
        "proxy": (PROXY, proxy_sample, {f"Band, {at}": 5, "Robust set": 5, "Elasticity": 1, "Warned": 1}),
        "minnesota": (MINNESOTA, minnesota_sample, {f"Band, {at}": 5}),
        "narrative": (
            NARRATIVE,
            narrative_sample,
            {f"Band, {at}": 5, "Without the weights": 5, "Refused": 1},
        ),
    }
    for part, (cases, sample, columns) in parts.items():
        if only not in (None, part):
            continue
        print(f"\n| Case | {' | '.join(columns)} |\n" + "|---" * (len(columns) + 1) + "|")
        for name, case in cases.items():
            percent = 100 * np.nanmean(
                [sample(case, rng) for rng in np.random.default_rng(1).spawn(int(samples))], 0
            )
            cells = np.split(percent, np.cumsum(list(columns.values()))[:-1])
            print(
                f"| {name} | " + " | ".join(", ".join(f"{x:.0f}" for x in cell) for cell in cells) + " |",
                flush=True,
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
