"""Policy that is known one period ahead: instrumental variables, then a rational-expectations path.

    p_t = a_1 x_t + a_121 x_{t-1} + lags of p + older lags of x + e_t
    x_t = c_0 E_t p_{t+1} + c_1 p_t + lags of p and x + e^x_t

With a_1 and a_121 known, the policy equations give e_t. It and its lead instrument p_t and p_{t+1}.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band
from fiscalflow.models.elasticity.fiscal_var import FiscalVar
from fiscalflow.models.elasticity.instruments import instrumented
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var import lag_matrices

_SETTLING_STEPS = 60


@dataclass(frozen=True)
class Anticipation:
    expected_effects: Band
    """c_0 for each instrument, as an elasticity, with one textbook standard error either side."""
    p_values: Array
    current_effects: Band
    """c_1, likewise."""
    responses: Array
    """(step, variable, shock) in currency. The shock, ordered first, is learnt at step 0 and comes at 1."""


def anticipated_policy(model: FiscalVar, lagged_elasticities: Sequence[float]) -> Anticipation:
    """Estimate on the model's data and terms, without quarter dependence, given each a_121."""
    design, output = model.design, model.output
    variables, fit = design.data.shape[1], design.fit
    if variables != output + 1 or design.carried is not None:
        raise ModelError("Anticipated policy needs a VAR of the instruments and output alone.")
    policy, activity = fit.targets[:, :output], fit.targets[:, output]
    last_output = fit.regressors[:, output]
    varying = model.varying_elasticities[design.rows]

    known = policy - varying * activity[:, None] - np.outer(last_output, lagged_elasticities)
    others = np.delete(fit.regressors, output, axis=1)
    # Last period's policy moved with last period's output, which had already reacted to e_t.
    clean = others.copy()
    clean[:, :output] -= model.varying_elasticities[design.rows - 1] * last_output[:, None]
    rules = [instrumented(known[:, column], others, clean) for column in range(output)]
    shocks = np.column_stack([rule.residuals for rule in rules])

    now = np.flatnonzero(np.diff(design.rows) == 1)
    controls = fit.regressors[now][:, fit.regressors[now].any(axis=0)]
    equation = instrumented(
        activity[now],
        np.hstack([policy[now + 1], policy[now], controls]),
        np.hstack([shocks[now + 1], shocks[now], controls]),
    )
    effects = Band.around(equation.coefficients, equation.standard_errors)

    width = design.lags * variables
    slopes = [
        np.insert(rule.coefficients, output, a121)[:width]
        for rule, a121 in zip(rules, lagged_elasticities, strict=True)
    ]
    past = lag_matrices(np.column_stack([*slopes, equation.coefficients[2 * output :][:width]]), design.lags)
    future, present = np.zeros((2, variables, variables))
    future[output, :output] = effects.estimate[:output]
    present[output, :output] = effects.estimate[output : 2 * output]
    present[:output, output] = model.elasticities
    moments = shocks.T @ shocks
    news = np.vstack([moments / np.diag(moments), np.zeros(output)])
    logs = foreseen_path(future, present, past, news, model.steps + 1)
    if design.differencing is not None:
        logs = np.cumsum(logs, axis=0)
    return Anticipation(
        effects[:output],
        equation.p_values[:output],
        effects[output : 2 * output],
        logs * model.shares[:, None] / model.shares[:output],
    )


def foreseen_path(future: Array, present: Array, past: Array, news: Array, steps: int) -> Array:
    """Solve y_t = F y_{t+1} + C y_t + sum_l A_l y_{t-l} + e_t, where e_1 = `news` is learnt at t = 0.

    All periods are solved at once, with y = 0 far beyond `steps`. Where that end lies must not matter.
    """
    variables = len(present)

    def solved(horizon: int) -> Array:
        system = np.eye(horizon * variables)
        for offset, matrix in zip(range(1, -len(past) - 1, -1), (future, present, *past), strict=True):
            system -= np.kron(np.eye(horizon, k=offset), matrix)
        shocks = np.zeros((horizon * variables, news.shape[1]))
        shocks[variables : 2 * variables] = news
        return np.asarray(np.linalg.solve(system, shocks), dtype=float).reshape(horizon, variables, -1)[
            :steps
        ]

    path = solved(steps + _SETTLING_STEPS)
    if not np.allclose(path, solved(steps + _SETTLING_STEPS + 7), rtol=1e-4, atol=1e-6):
        raise ModelError("The estimated effect of expected policy is so large that no one path is implied.")
    return path
