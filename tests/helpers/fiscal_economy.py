"""A simulated economy with known responses: net taxes, spending and output, with trends and dummies."""

import numpy as np

EVENT = range(61, 66)
SHARES = np.array([0.17, 0.21, 1.0])
ELASTICITY, EFFECTS = 2.2, np.array([-0.14, 0.20])
SIZES = np.array([0.024, 0.009, 0.008])
EVENT_PUSH = np.array([-0.3, 0.0, 0.009])
# A hump in output and a largest root of 0.89, much as in US data.
LEVELS = np.array(
    [
        [[0.55, 0.00, 0.60], [-0.02, 0.95, 0.03], [-0.01, 0.00, 1.10]],
        [[0.05, 0.00, -0.20], [0.00, -0.05, 0.00], [0.00, 0.01, -0.22]],
    ]
)
CHANGES = np.array(
    [
        [[-0.25, 0.00, 0.90], [-0.02, 0.15, 0.00], [-0.01, 0.00, 0.30]],
        [[-0.10, 0.00, 0.30], [0.00, 0.10, 0.00], [-0.01, 0.02, 0.15]],
    ]
)


def structure(elasticity=ELASTICITY):
    """The residuals that each structural shock causes."""
    return np.linalg.inv(np.array([[1, 0, -elasticity], [0, 1, 0], [*-EFFECTS, 1]]))


def propagate(pushes, trend):
    matrices = LEVELS if trend == "deterministic" else CHANGES
    path = np.vstack([np.zeros((2, 3)), pushes])
    for row in range(2, len(path)):
        path[row] += matrices[0] @ path[row - 1] + matrices[1] @ path[row - 2]
    return path[2:] if trend == "deterministic" else path[2:].cumsum(axis=0)


def true_path(push, trend, steps=20):
    """The logs' response to one period's push."""
    return propagate(np.vstack([push, np.zeros((steps - 1, 3))]), trend)


def true_responses(shares, trend, steps=20):
    """(step, variable, shock), in dollars per dollar at the given shares of output."""
    logs = np.stack([true_path(structure()[:, shock], trend, steps) for shock in (0, 1)], axis=-1)
    return logs * shares[:, None] / shares[:2]


def simulate(rng, periods=152, trend="deterministic", spread=0.6):
    """Levels, each period's tax elasticity (rising by twice `spread`), and each period's quarter."""
    warm_up = 40
    elasticities = ELASTICITY + np.r_[np.full(warm_up, -spread), np.linspace(-spread, spread, periods)]
    shocks = rng.standard_normal((warm_up + periods, 3)) * SIZES
    pushes = np.array([structure(a1) @ shock for a1, shock in zip(elasticities, shocks, strict=True)])
    pushes[warm_up + EVENT[0]] += EVENT_PUSH
    logs = propagate(pushes, trend)[warm_up:]
    time, quarters = np.linspace(0, 1, periods)[:, None], np.arange(periods) % 4
    logs = logs - logs.mean(axis=0) + 0.7 * time + np.outer(quarters == 1, [0.02, -0.01, 0.0])
    if trend == "deterministic":
        logs += time**2 * [-0.2, -0.25, -0.1]
    return SHARES * np.exp(logs), elasticities[warm_up:], quarters
