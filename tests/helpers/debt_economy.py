"""An economy with a known simultaneous system and debt feedback, in plain loops that share no code with ours.

Its variables are stock prices, spending, revenue, output, prices, the cost of debt, unemployment and house
prices. It has linear trends and two one-quarter dummies.
"""

from dataclasses import dataclass

import numpy as np

from fiscalflow.models.debt import DebtIdentity, Feedback
from fiscalflow.models.equation_patterns import policy_pattern
from fiscalflow.models.var_design import Terms, VarDesign

PATTERN = policy_pattern(8, {1: {4: -0.5}, 2: {3: 1.85, 4: 1.25}}, fast=[0])
_CONTEMPORANEOUS = np.array(
    [
        [1, 0.3, -0.2, -2, 1, 0.01, 0.02, -0.3],
        [0, 1, 0, 0, 0.5, 0, 0, 0],
        [0, -0.1, 1, -1.85, -1.25, 0, 0, 0],
        [0, -0.1, 0.08, 1, 0, 0, 0, 0],
        [0, 0.02, -0.02, -0.1, 1, 0, 0, 0],
        [0, 1, -1, -5, -10, 1, 0, 0],
        [0, -1, 1, 15, 0, -0.05, 1, 0],
        [0, 0.05, 0.05, -0.4, 0.5, 0.002, 0.004, 1],
    ]
)
A0 = _CONTEMPORANEOUS / np.array([0.06, 0.015, 0.02, 0.007, 0.003, 0.3, 0.2, 0.01])[:, None]
_LEVELS = np.array([4.0, 5.4, 5.4, 7.0, 4.0, 6.0, 6.0, 4.0])
_GROWTH = np.array([0.01, 0.007, 0.007, 0.007, 0.008, 0, 0, 0.004])
_DUMMY_EFFECTS = np.array([[0, 0.1, 0, 0.02, 0, 0, 0.5, 0], [0, 0, 0.2, 0, 0, 0, 0, 0]])
_USUAL_DEBT = 50.0


def next_debt(debt, now, before):
    inflation, growth = np.exp(now[4] - before[4]) - 1, np.exp(now[3] - before[3]) - 1
    deficit = (np.exp(now[1]) - np.exp(now[2])) / (4 * np.exp(now[3]))
    return (1 + now[5] / 400) / ((1 + inflation) * (1 + growth)) * debt + 100 * deficit


@dataclass
class Economy:
    coefficients: np.ndarray
    """Rows: two lags, debt, a constant, time from 0 to 1, and the two dummies."""
    data: np.ndarray
    debt: np.ndarray
    dummies: np.ndarray
    shocks: np.ndarray
    adjustments: np.ndarray

    def design(self, feedback=True, keep=None):
        debt = Feedback(DebtIdentity(1, 2, 3, 4, 5), self.debt) if feedback else None
        return VarDesign.of(self.data, 2, Terms(1), self.dummies, keep=keep, carried=debt)

    def run(self, last, before, debt, times, dummies, shocks, adjustments):
        """The variables and debt, period by period."""
        path, impact = [], np.linalg.inv(A0)
        for time, dummy, shock, adjustment in zip(times, dummies, shocks, adjustments, strict=True):
            regressors = np.concatenate([last, before, [debt, 1, time / (len(self.data) - 1)], dummy])
            now = regressors @ self.coefficients + impact @ shock
            debt = next_debt(debt, now, last) + adjustment
            last, before = now, last
            path.append([*now, debt])
        return np.array(path)

    def history(self, shut=()):
        """From the third period on, without some shocks."""
        shocks = np.where(np.isin(np.arange(8), shut), 0.0, self.shocks[2:])
        start = self.data[1], self.data[0], self.debt[1]
        return self.run(*start, range(2, len(self.data)), self.dummies[2:], shocks, self.adjustments[2:])

    def response(self, shock, steps, after=None, size=1.0):
        """(steps, 9), following the period `after` or the sample's average."""
        rows = np.arange(1, len(self.data) - 1) if after is None else np.array([after])
        start = self.data[rows].mean(axis=0), self.data[rows - 1].mean(axis=0), self.debt[rows].mean()
        times = rows.mean() + 1 + np.arange(steps)
        dummies, adjustments = [self.dummies[2:].mean(axis=0)] * steps, [self.adjustments[2:].mean()] * steps
        calm, shocked = np.zeros((2, steps, 8))
        shocked[0, shock] = size
        with_it, without = (self.run(*start, times, dummies, each, adjustments) for each in (shocked, calm))
        return with_it - without


def simulate(periods, rng, persistence=0.6, debt_response=0.002):
    first, second = (persistence - 0.1) * np.eye(8), 0.1 * np.eye(8)
    first[3, 1], first[3, 2], first[0, 3], first[7, 3], first[6, 3] = 0.03, -0.02, 0.5, 0.1, -3.0
    on_debt = debt_response * np.array([0, -1, 1, 0, 0, 2, 0, 0])
    slope = _GROWTH - (first + second) @ _GROWTH
    constant = (
        _LEVELS - first @ (_LEVELS - _GROWTH) - second @ (_LEVELS - 2 * _GROWTH) - on_debt * _USUAL_DEBT
    )
    coefficients = np.vstack([first.T, second.T, on_debt, constant, slope * (periods - 1), _DUMMY_EFFECTS])
    economy = Economy(
        coefficients,
        data=_LEVELS + np.arange(periods)[:, None] * _GROWTH,
        debt=np.full(periods, _USUAL_DEBT),
        dummies=(np.arange(periods)[:, None] == [periods // 3, 2 * periods // 3]).astype(float),
        shocks=rng.standard_normal((periods, 8)),
        adjustments=0.3 * rng.standard_normal(periods),
    )
    path = economy.history()
    economy.data[2:], economy.debt[2:] = path[:, :8], path[:, 8]
    return economy
