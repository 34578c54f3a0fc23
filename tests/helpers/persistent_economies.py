"""Persistent economies with known responses, and how often a method's bands hold them.

The variables are the logs of net taxes, spending and output, then any others. The truth is worked out here,
in code that the methods do not share.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from fiscal_economy import ELASTICITY, LEVELS, SHARES, SIZES, structure

import fiscalflow as ff

QUARTERS = [4, 8, 12, 20]
"""Counting the impact as quarter 1, as Blanchard and Perotti do."""
NAMES = ["tax", "spending", "gdp", "consumption", "investment"]


@dataclass
class Economy:
    matrices: np.ndarray
    """(lag, equation, variable)."""
    covariance: np.ndarray
    drive: np.ndarray
    """(period, variable): what the constant, trend and dummies add."""
    first: np.ndarray | None = None
    """The first periods. Without them the economy runs for a while before the sample starts."""
    elasticity: float = ELASTICITY
    fat_tails: bool = False
    terms: dict = field(default_factory=dict)
    """The settings that describe its deterministic terms."""

    @property
    def root(self):
        lags, size, _ = self.matrices.shape
        companion = np.vstack([np.hstack(list(self.matrices)), np.eye(lags * size)[:-size]])
        return np.abs(np.linalg.eigvals(companion)).max()

    def propagate(self, pushes, first):
        lags, stacked = len(first), np.hstack(list(self.matrices[::-1]))
        path = np.concatenate([first, pushes])
        for row in range(lags, len(path)):
            path[row] += stacked @ path[row - lags : row].reshape(-1, *path.shape[2:])
        return path

    def sample(self, rng):
        (periods, size), lags = self.drive.shape, len(self.matrices)
        shape = (periods + 40, size)
        shocks = rng.standard_t(5, shape) * 0.6**0.5 if self.fat_tails else rng.standard_normal(shape)
        pushes = shocks @ np.linalg.cholesky(self.covariance).T
        if self.first is None:
            logs = self.propagate(pushes, np.zeros((lags, size)))[-periods:] + self.drive
        else:
            logs = self.propagate(pushes[lags:periods] + self.drive[lags:], self.first)
        return pd.DataFrame(logs, pd.period_range("1960Q1", periods=periods, freq="Q"), NAMES[:size])

    def responses(self, impact):
        """(quarter, variable, shock)."""
        pushes = np.zeros((max(QUARTERS), *impact.shape))
        pushes[0] = impact
        return self.propagate(pushes, np.zeros((len(self.matrices), *impact.shape)))[len(self.matrices) :]


def with_root(matrices, root, periods, growth=0.0, **rest):
    """The economy whose roots are those of `matrices`, scaled so that the largest is `root`."""
    size = matrices.shape[1]
    impact = 0.01 * (np.eye(size) + 0.4 * np.tri(size, k=-1))
    impact[:3, :3] = structure() * SIZES
    drive = np.log([*SHARES, 0.6, 0.2][:size]) + growth * np.arange(periods)[:, None]
    economy = Economy(matrices, impact @ impact.T, drive, terms={"trend_degree": int(growth > 0)}, **rest)
    economy.matrices = matrices * (root / economy.root) ** np.arange(1, len(matrices) + 1)[:, None, None]
    return economy


def invented(root):
    short = np.array([[[0.5, 0.1, 0.5], [0.0, 0.8, 0.1], [0.0, 0.05, 0.9]]])
    wide = (np.diag([0.7, 0.95, 1.0, 0.9, 0.8]) + 0.05 * np.tri(5, k=-1))[None]
    return {
        "Short": with_root(short, root, 80),
        "Humped, fat tails": with_root(LEVELS, root, 120, growth=0.005, fat_tails=True),
        "Five variables": with_root(wide, root, 200, growth=0.005),
    }


def covered(economy, method, rng, **settings):
    """For each of `QUARTERS`, the share of one sample's bands, for two shocks, that hold the truth."""
    logs, sigma = economy.sample(rng), economy.covariance
    settings = {"horizon": max(QUARTERS) - 1} | economy.terms | settings
    if method is ff.BlanchardPerotti:
        settings |= {"trend_degree": 2, "tax_elasticity": economy.elasticity, "others": list(logs)[3:]}
        levels = np.exp(logs)
        model = method(**settings).estimate(levels, rng)
        adjusted = np.eye(len(sigma))[:, :2]  # taxes less their automatic part, and spending
        adjusted[2, 0] = -economy.elasticity
        shares = levels.div(levels["gdp"], axis=0).mean().to_numpy()
        impact = sigma @ adjusted / np.diag(adjusted.T @ sigma @ adjusted)
        truth = economy.responses(impact) * shares[:, None] / shares[:2]
    else:
        scheme = {"policy": {"tax": {}, "spending": {}}} if method is ff.Simultaneous else {}
        model = method(shocks=NAMES[:2], **scheme, **settings).estimate(logs, rng)
        truth = economy.responses(np.linalg.cholesky(sigma)[:, :2])
    band = model.responses()
    return ((band.lower <= truth) & (truth <= band.upper))[np.subtract(QUARTERS, 1)].mean(axis=(1, 2))
