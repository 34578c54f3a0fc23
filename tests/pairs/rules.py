"""The two methods that estimate policy rules, each with an economy of its own."""

import numpy as np
import pandas as pd
from pairs.economy import HORIZON, SPOILED, UNITS, T, Y, shocks_of, simulate

import fiscalflow as ff

_MONETARY = ["gap", "prices", "rate"]
_FORWARD = np.array([[0.7, 0.5, 0], [0, 0.65, 0], [0, 0, 0]])
_LAGGED, _PERSISTENCE = np.diag([0.3, 0.3, 0.6]), np.diag([0.8, 0.5, 0.1])
_BEFORE, _AFTER = 0.6, 1.2

SETTINGS = {
    ff.SwitchingRule: {"target": T, "regressors": [Y], "draws": 100, "burn_in": 50, "chains": 2, "thin": 1},
    ff.PolicyCounterfactual: {
        "order": _MONETARY,
        "equations": {
            "demand": dict.fromkeys(["gap(+1)", "prices(+1)", "gap", "rate", "gap(-1)"], "free"),
            "supply": dict.fromkeys(["prices(+1)", "gap", "prices", "prices(-1)"], "free"),
            "rule": {"rate": -1} | dict.fromkeys(["gap(-1)", "prices(-1)", "rate(-1)"], "free"),
        },
        "restrictions": [{"equation": "demand", "terms": {"prices(+1)": 1, "rate": 1}}],
        "policy": {"rule": {"gap": 0.1, "prices": _BEFORE}},
        "new_policy": {"rule": {"gap": 0.1, "prices": _AFTER}},
        "horizon": HORIZON,
        "draws": 150,
        "level": 0.9,
    },
}


def _slopes(unit):
    return {f"{Y}_1": UNITS[unit][0], f"{Y}_2": 3 * UNITS[unit][0]}


def _finished(columns, economy):
    frame = pd.DataFrame(columns, economy.periods)
    frame.iloc[SPOILED] += 50 * economy.spoiled
    return frame


def _switching(economy, unit):
    shocks, slack = shocks_of(unit)
    output, noise = shocks[:, :2].T + np.cos(np.arange(len(shocks)) ** 2 * [[1], [2]])
    return _finished({T: np.where(slack, *_slopes(unit).values()) * output + 0.2 * noise, Y: output}, economy)


def _equilibrium(response):
    """The New Keynesian model as a VAR in its variables and its disturbances: the lags, and the impact."""
    current = np.array([[-1, 0, -0.5], [0.1, -1, 0], [0.1, response, -1]])
    transition, impact = np.zeros((2, 3, 3))
    for _ in range(500):
        inverse = np.linalg.inv(_FORWARD @ transition + current)
        transition, impact = -inverse @ _LAGGED, -inverse @ (_FORWARD @ impact @ _PERSISTENCE + np.eye(3))
    lags = np.block([[transition, impact @ _PERSISTENCE], [np.zeros((3, 3)), _PERSISTENCE]])
    return lags, np.vstack([impact, np.eye(3)])


_ACTUAL, _REFORMED = _equilibrium(_BEFORE), _equilibrium(_AFTER)


def _monetary(economy, unit):
    path = simulate(_ACTUAL[0], shocks_of(unit)[0][:, :3] @ _ACTUAL[1].T)[:, :3] + 10 * UNITS[unit][0]
    return _finished(dict(zip(_MONETARY, path.T, strict=True)), economy)


DATA = {ff.SwitchingRule: _switching, ff.PolicyCounterfactual: _monetary}


def true_parameters(method, unit):
    if method is ff.SwitchingRule:
        return _slopes(unit)
    before, after = (  # of the forecast error at the last horizon
        np.linalg.norm(
            np.hstack([np.linalg.matrix_power(lags, h) @ impact for h in range(HORIZON + 1)]), axis=1
        )
        for lags, impact in (_ACTUAL, _REFORMED)
    )
    return {f"sd_ratio_{name}": after[at] / before[at] for at, name in enumerate(_MONETARY)}
