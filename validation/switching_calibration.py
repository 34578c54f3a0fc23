"""Simulation-based calibration of the switching regression's Gibbs sampler (Talts et al. 2018).

    python validation/switching_calibration.py [--replications 1000] [--figure PATH]

Parameters are drawn from the prior, data from the model, and the truth is ranked among posterior draws. The
ranks are uniform if the sampler is right. The last case gives the sampler a wrong prior, and must fail.
"""

import argparse
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from fiscalflow.exhibits import style
from fiscalflow.exhibits.render.figures import write_figure
from fiscalflow.models.switching.checks import named_draws
from fiscalflow.models.switching.filter import filter_regimes
from fiscalflow.models.switching.model import Prior, switching_model
from fiscalflow.models.switching.posterior import SwitchingDraws, sample_switching

NAMES = ("constant", "alpha_pi", "alpha_y")
PRIOR = Prior(mean=(0.0, 1.0, 0.0), sd=(10.0, 2.0, 2.0), variance=1.0)
KEPT, THIN, BINS, SIZE = 99, 50, 20, 0.01


@dataclass(frozen=True)
class Case:
    title: str
    periods: int = 84
    regimes: int = 2
    switching_variance: bool = False
    truth: Prior = PRIOR
    fitted: Prior = PRIOR


WEAK = replace(PRIOR, stay=1.0, move=1.0)
CASES = (
    Case("Two regimes, T = 84"),
    Case("Two regimes, T = 28", 28),
    Case("Three regimes and variances, T = 84", regimes=3, switching_variance=True),
    Case("Flat prior on P, T = 10", 10, truth=WEAK, fitted=WEAK),
    Case("Control: wrong prior on P, T = 28", 28, fitted=replace(PRIOR, stay=6.0)),
)


def ranks(case: Case, rng: np.random.Generator) -> dict[str, int]:
    """One replication: how many of the posterior draws lie below each true quantity."""
    prior, size = case.truth, case.regimes
    rules = rng.normal(prior.mean, prior.sd, (size, 3))
    rules[:, 0] = rules[0, 0]
    rules = rules[np.argsort(rules[:, 1])]
    squares = rng.chisquare(prior.variance_weight, size if case.switching_variance else 1)
    variances = np.full(size, prior.variance_weight * prior.variance / squares)
    counts = np.where(np.eye(size), prior.stay, prior.move / (size - 1))
    transition = np.array([rng.dirichlet(row) for row in counts])
    steady = np.linalg.solve((np.eye(size) - transition + 1).T, np.ones(size))
    states = [rng.choice(size, p=steady)]
    for _ in range(case.periods - 1):
        states.append(rng.choice(size, p=transition[states[-1]]))
    x = np.column_stack([np.ones(case.periods), rng.normal(2.0, 2.0, (case.periods, 2))])
    y = (x * rules[states]).sum(axis=1) + np.sqrt(variances[states]) * rng.standard_normal(case.periods)

    model = switching_model(
        y, x, switching=[1, 2], switching_variance=case.switching_variance, regimes=size, prior=case.fitted
    )
    draws = sample_switching(model, rng, draws=KEPT, chains=1, thin=THIN)
    truth = replace(
        draws,
        coefficients=rules[None, None],
        variances=variances[None, None],
        transitions=transition[None, None],
    )

    def quantities(of: SwitchingDraws) -> dict[str, np.ndarray]:
        points = zip(of.coefficients[0], of.variances[0], of.transitions[0], strict=True)
        likelihoods = np.array([filter_regimes(model, *point).log_likelihood for point in points])
        return named_draws(model, of, NAMES) | {"log likelihood": likelihoods}

    true = quantities(truth)
    return {name: int((values < true[name]).sum()) for name, values in quantities(draws).items()}


def histogram(values: pd.Series) -> np.ndarray:
    return np.bincount(values * BINS // (KEPT + 1), minlength=BINS)


def draw(table: pd.DataFrame, path: Path) -> None:
    table = table.drop(columns=["p_12", "p_21"])
    figure, axes = style.grid(3, 3, x="Rank among 99 draws", y="Replications")
    limits = stats.binom.ppf([0.005, 0.995], len(table), 1 / BINS)
    edges = np.linspace(0, KEPT + 1, BINS + 1)
    for panel, name in zip(axes.flat, table, strict=True):
        style.band(panel, [0, KEPT + 1], *np.repeat(limits[:, None], 2, 1), "99% band for uniform ranks")
        panel.stairs(histogram(table[name]), edges, color=style.COLOURS[0], label="Rank of the truth")
        panel.set(title=name, ylim=(0, 1.3 * limits[1]), xlim=(0, KEPT + 1))
    write_figure(path.with_suffix(""), figure, f"Calibration of the Gibbs sampler. {CASES[0].title}", [])
    path.with_suffix(".pdf").unlink()


def main() -> int:
    parser = argparse.ArgumentParser(description="Simulation-based calibration of the Gibbs sampler.")
    parser.add_argument("--replications", type=int, default=1000)
    parser.add_argument("--figure", type=Path, help="a PNG file for the first case's rank histograms")
    options = parser.parse_args()
    print("| Case | Quantities | Smallest p, adjusted | 80% band covers | Passes |\n|---|---|---|---|---|")
    as_expected = True
    for number, case in enumerate(CASES):
        streams = np.random.default_rng([1, number]).spawn(options.replications)
        table = pd.DataFrame([ranks(case, rng) for rng in streams])
        tests = table.apply(lambda values: stats.chisquare(histogram(values)).pvalue)
        adjusted = min(1.0, tests.min() * len(tests))  # Bonferroni
        covered = ((table >= 10) & (table < 90)).mean()
        print(
            f"| {case.title} | {len(tests)} | {adjusted:.2g} ({tests.idxmin()}) | "
            f"{covered.min():.1%} to {covered.max():.1%} | {'yes' if adjusted > SIZE else 'no'} |",
            flush=True,
        )
        as_expected &= (adjusted > SIZE) == (case.truth == case.fitted)
        if options.figure and number == 0:
            draw(table, options.figure)
    return 0 if as_expected else 1


if __name__ == "__main__":
    sys.exit(main())
