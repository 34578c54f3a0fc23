"""Narrative restrictions, against closed forms, a known truth and Antolin-Diaz and Rubio-Ramirez (2018)."""

import numpy as np
import pandas as pd
import pytest

from fiscalflow.models.bands import quantiles
from fiscalflow.models.errors import ModelError
from fiscalflow.models.signs.narrative import Episode
from fiscalflow.models.signs.restrictions import Restriction
from fiscalflow.models.signs.sampler import NoRotationError, sample_signs
from fiscalflow.models.var import fit_var, lag_matrices

IMPACT = np.array([[1.0, 0.5, 0.2], [0.3, -1.0, 0.4], [-0.8, 0.2, 1.0]])
RISES = [Restriction("a", 0, 1)]


def economy(size=3, events=()):
    shocks = np.random.default_rng(5).standard_normal((300, size))
    shocks[list(events), 0] = 8
    data = shocks @ IMPACT[:size, :size].T
    for period in range(1, len(data)):
        data[period] += 0.6 * data[period - 1]
    return fit_var(data, 1)


def draw(fit, narrative, restrictions=RISES, **options):
    return sample_signs(fit, restrictions, np.random.default_rng(1), narrative=narrative, **options)


def shocks_in(result, fit, rows):
    """(draw, row, shock)."""
    residuals = fit.targets[rows] - fit.regressors[rows] @ result.coefficients
    return residuals @ np.linalg.solve(result.roots @ result.roots.mT, result.responses[:, 0])


def test_signs_of_the_shock_hold_in_every_draw_and_need_no_weights():
    fit = economy()
    result = draw(fit, [Episode("a", range(10, 12), 1), Episode("a", range(50, 51), -1)], draws=300)
    assert (shocks_in(result, fit, [10, 11, 50])[..., 0] * [1, 1, -1] > 0).all()
    assert len(result.weights) == 300
    assert np.ptp(result.weights) == 0


def test_weights_are_one_over_the_closed_form_probability():
    """With two shocks, P(|a e1| > |b e2|) is 2 arctan(|a / b|) / pi, and separate periods multiply."""
    fit = economy(2)
    episodes = [Episode("a", range(row, row + 1), variable=1) for row in (20, 90)]
    result = draw(fit, episodes, draws=400)
    own = result.responses[:, 0, 1, 0]
    other = np.sqrt((result.roots[:, 1] ** 2).sum(axis=1) - own**2)
    exact = (2 * np.arctan(abs(own) / other) / np.pi) ** -2
    error = np.log(result.weights / exact)
    assert np.log(exact).std() > 0.3
    assert error.std() < 0.05


@pytest.mark.parametrize("contribution", ["overwhelming", "largest", "smallest"])
def test_contributions_over_a_window_are_those_of_the_historical_decomposition(contribution):
    fit, rows = economy(), range(30, 33)
    three = [Restriction(name, at, 1) for at, name in enumerate("abc")]
    result = draw(fit, [Episode("b", rows, variable=2, contribution=contribution)], three, draws=200)
    shocks, matrix = shocks_in(result, fit, list(rows)), lag_matrices(result.coefficients, 1)[:, 0]
    parts = np.zeros((200, 3, 3))
    for period in range(3):
        parts = matrix @ parts + result.responses[:, 0] * shocks[:, period, None]
    own, others = abs(parts[:, 2, 1]), abs(parts[:, 2, [0, 2]])
    if contribution == "smallest":
        assert (own < others.min(axis=1)).all()
    else:
        assert (own > others.max(axis=1)).all()
        assert (own > others.sum(axis=1)).all() == (contribution == "overwhelming")


def test_true_episodes_narrow_the_band_around_the_truth():
    fit = economy(events=(41, 101, 201))
    episodes = [Episode("a", range(row, row + 1), 1, 2) for row in (40, 100, 200)]
    loose, tight = (draw(fit, given, draws=500).band(level=0.9)[0, 2, 0] for given in ([], episodes))
    assert tight.lower < IMPACT[2, 0] < tight.upper < 0 < loose.upper
    assert tight.upper - tight.lower < 0.4 * (loose.upper - loose.lower)


def test_a_narrative_that_cannot_hold_is_named():
    both = [Episode("a", range(5, 6), sign, label=f"June, {sign}") for sign in (1, -1)]
    with pytest.raises(NoRotationError, match=r"also met the narrative.*June"):
        draw(economy(), both, budget=3000)


@pytest.mark.parametrize(
    ("episode", "message"),
    [
        (Episode("b", range(1), 1), "no signs"),
        (Episode("a", range(299, 300), 1), "299 observations"),
        (Episode("a", range(1)), "needs a sign"),
        (Episode("a", range(1), variable=3), "Use 0 to 2"),
    ],
)
def test_bad_episodes_are_refused(episode, message):
    with pytest.raises(ModelError, match=message):
        draw(economy(), [episode])


@pytest.mark.slow
def test_october_1979(shared):
    data = pd.read_csv(shared / "data/authors/antolin_diaz_rubio_ramirez_2018.csv", index_col=0)
    fit, row = fit_var(data.to_numpy(), 12, np.empty((len(data), 0))), data.index.get_loc("1979-10") - 12
    signs = [Restriction("policy", at, sign, range(6)) for at, sign in ((5, 1), (1, -1), (2, -1), (4, -1))]
    alone = draw(fit, [], signs, draws=3000, steps=25)
    told = draw(fit, [Episode("policy", range(row, row + 1), 1, 5)], signs, draws=1000, steps=25)
    assert (shocks_in(alone, fit, [row]) < 0).mean() == pytest.approx(0.11, abs=0.02)
    assert told.narrative_share == pytest.approx(931 / 10_116, abs=0.02)
    low, high = quantiles(shocks_in(told, fit, [row])[:, 0, 0], [0.05, 0.95], told.weights)
    assert 2 < low < high < 5
    falls = [result.weights @ (result.responses[:, 24, 0, 0] < 0) for result in (alone, told)]
    assert falls == pytest.approx([0.33, 0.91], abs=0.05)
