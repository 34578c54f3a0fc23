"""Workload D: a two-regime switching regression, T = 84, 30,000 Gibbs draws.

MCMCpack's nearest model has one break and no return. As there, all three coefficients and the variance
switch. Both run one chain with no burn-in, and keep the regime probabilities.
"""

import shutil
import subprocess
from collections.abc import Callable

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.switching.model import switching_model
from fiscalflow.models.switching.posterior import sample_switching

PERIODS, DRAWS = 84, 30_000

_MCMCPACK = f"""
suppressMessages(library(MCMCpack))
data <- read.table(file("stdin"), col.names = c("y", "x1", "x2"))
used <- system.time(MCMCregressChange(y ~ x1 + x2, data = data, m = 1, b0 = 0, B0 = 0.1, c0 = 2, d0 = 2,
    mcmc = {DRAWS}, burnin = 0, seed = 1, marginal.likelihood = "none"))
cat("\\n", used[["user.self"]] + used[["sys.self"]])
"""


def simulate(periods: int) -> tuple[Array, Array]:
    """An interest-rate rule that turns active half way, so that both programs' models hold."""
    rng = np.random.default_rng(0)
    x = np.column_stack([np.ones(periods), rng.normal(3.0, 2.0, (periods, 2))])
    rules = np.array([[2.5, 0.5, 0.2], [2.5, 1.3, 0.3]])[2 * np.arange(periods) // periods]
    return (x * rules).sum(axis=1) + rng.standard_normal(periods), x


def scaled(draws: int = 1, periods: int = 1) -> Callable[[], object]:
    """Our run, with these multiples of the draws and the periods."""
    y, x = simulate(PERIODS * periods)

    def run() -> object:
        model = switching_model(y, x, switching_variance=True, order_by=1)
        return sample_switching(model, np.random.default_rng(1), draws=DRAWS * draws, chains=1, burn_in=0)

    return run


def contenders() -> dict[str, Callable[[], object]]:
    found = {"fiscalflow": scaled()}
    if shutil.which("Rscript") and _r('cat(requireNamespace("MCMCpack", quietly = TRUE))') == "TRUE":
        y, x = simulate(PERIODS)
        rows = "".join(f"{a} {b} {c}\n" for a, b, c in zip(y, x[:, 1], x[:, 2], strict=True))
        found["MCMCpack"] = lambda: float(_r(_MCMCPACK, rows).split()[-1])
    return found


def _r(program: str, given: str = "") -> str:
    command = ["Rscript", "--vanilla", "-e", program.strip()]
    return subprocess.run(command, input=given, capture_output=True, text=True, check=True).stdout
