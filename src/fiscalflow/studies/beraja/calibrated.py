"""The model of sections 3 and 4, with rigid wages and durable employment."""

import numpy as np
import pandas as pd

from fiscalflow.models.arrays import Array
from fiscalflow.models.counterfactual.system import Structure, Verdict, solve
from fiscalflow.studies.beraja.experiments import SHOCKS, transfer_policy
from fiscalflow.studies.beraja.settings import Calibration, Settings

FLEXIBILITIES = (1.0, 0.7, 0.5, 0.3)
DURABILITIES = (0.0, 0.5, 0.9)
RESPONSES = (-1.6, 0.0)
"""The grid of Table 2: lambda, kappa and theta_n."""


def fiscal_union(values: Calibration, asset_ratio: float, flexibility: float, durability: float) -> Structure:
    """Equations Euler (3), Labor Market (2) and (3) combined, and SB, with lambda and nu as given."""
    alpha, beta = values.labour_share, values.intermediate_share
    disutility = (1 + values.frisch_elasticity) / values.frisch_elasticity
    curvature = values.risk_aversion / (alpha / disutility - 1)
    on_jobs, on_wages = curvature * beta + alpha + beta - 1, curvature * beta + beta - 1
    habit, inertia = curvature * alpha * durability, beta * (1 - flexibility) / flexibility
    euler = [
        [on_jobs, on_wages, 0],
        [values.discount_feedback - habit - on_jobs, -on_wages, 0],
        [habit, 0, 0],
    ]
    labour: list[list[float]] = [
        [0, 0, 0],
        [disutility - alpha - beta, -beta - inertia, 0],
        [-disutility * durability, inertia, 0],
    ]
    imports, interest = -values.import_ratio, asset_ratio * (1 + values.interest_rate)
    budget: list[list[float]] = [[0, 0, 0], [imports, imports, -asset_ratio], [0, 0, interest]]
    forward, current, lagged = np.stack(
        [_stationary(np.array(euler), np.array(labour)), labour, budget], axis=1
    )
    return Structure(
        forward=forward,
        current=current,
        lagged=lagged,
        expected_shocks=np.array([[-1, 1 + curvature, 0], [0, 0, 0], [0, 0, 0]]),
        shocks=np.array([[0, -1 - curvature, 0], [0, -1, 0], [0, 0, 1]]),
        persistence=values.persistence * np.eye(3),
    )


def impact_elasticities(settings: Settings) -> pd.DataFrame:
    """Employment's impact response to two shocks over the grid; NaN without a unique solution."""
    rows = []
    for durability in DURABILITIES:
        for response in RESPONSES:
            for flexibility in FLEXIBILITIES:
                structure = fiscal_union(
                    settings.calibration, settings.calibrated_ratio, flexibility, durability
                )
                solution = solve(structure, transfer_policy((response, 0, 0)))
                values = (
                    solution.equilibrium.impact[0, :2] if solution.verdict == Verdict.UNIQUE else [np.nan] * 2
                )
                rows.append((durability, response, flexibility, *values, str(solution.verdict)))
    return pd.DataFrame(rows, columns=["kappa", "theta_n", "lambda", *SHOCKS[:2], "verdict"])


def _stationary(euler: Array, labour: Array) -> Array:
    """Add the discounting Phi_0 n_t + Phi_1 w_t + Phi_2 n_{t-1} that inverts any explosive root.

    The paper's footnote 16 asks only that Phi make the economy stationary. Rows are lead, current and lag.
    """

    def characteristic(equation: Array) -> Array:
        return np.convolve(equation[:, 0], labour[1:, 1]) - np.convolve(equation[:, 1], labour[1:, 0])

    polynomial, terms = characteristic(euler), np.eye(9)[[3, 4, 6]].reshape(3, 3, 3)
    wanted = (
        polynomial[0] * np.poly([root if abs(root) < 1 else 1 / root for root in np.roots(polynomial)]).real
    )
    phi = np.linalg.lstsq(np.array([characteristic(term) for term in terms]).T, wanted - polynomial)[0]
    return euler + np.tensordot(phi, terms, 1)
