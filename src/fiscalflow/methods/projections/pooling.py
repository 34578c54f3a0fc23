"""What local projections leave for pooling."""

from collections.abc import Sequence

import numpy as np

from fiscalflow.methods.pooling.evidence import MULTIPLIERS, RATIO, Evidence, Weighing
from fiscalflow.methods.projections.fit import LINEAR, FittedProjections
from fiscalflow.methods.projections.record import multiplier_measure
from fiscalflow.methods.projections.settings import ProjectionSettings
from fiscalflow.models.arrays import Array
from fiscalflow.models.projections.bias import expected_share
from fiscalflow.models.projections.estimation import Coefficient
from fiscalflow.models.shrinkage import Paths
from fiscalflow.results.unit_record import UnitRecord


def keep_projections(method: ProjectionSettings, model: FittedProjections, out: UnitRecord) -> None:
    shock = method.used[0] if method.responses_to == "instrument" else model.impulse
    horizons = range(method.horizon + 1)
    states = next(iter(model.responses.values())).states
    each = {
        (name, state): _response(path, model)
        for name, paths in model.responses.items()
        for state, path in paths.states.items()
    }

    def weighing(state: str) -> Weighing:
        if method.responses_to == "instrument":  # news need move nothing on impact
            return Weighing()
        names = [method.fiscal.output] if method.fiscal else model.responses
        errors = [_evidence(each[name, state], model).errors[0] for name in names if name != model.impulse]
        return Weighing(np.array(errors), bool(method.fiscal)) if errors else Weighing()

    weighings = {state: weighing(state) for state in states}
    for (name, state), response in each.items():
        evidence, axes = _evidence(response, model), {"shock": [shock], "horizon": horizons}
        if state == LINEAR:
            labels = {"variable": name, "measure": out.response_measure(name)}
            evidence.keep(out, "responses", weighings[state], labels, None, **axes)
        if method.state:
            labels = {"variable": name, "state": state}
            evidence.keep(out, "state_responses", weighings[state], labels, None, **axes)
    if not model.multipliers:
        return
    assert model.impulse_paths is not None
    costs = {state: _response(path, model) for state, path in model.impulse_paths.states.items()}
    for name in model.multipliers:
        share = model.component_shares[name][0] if name in model.component_shares else 1.0
        for state, cost in costs.items():
            sums = np.stack([share * each[name, state], cost], axis=-1).cumsum(axis=1)
            labels = {
                "variable": name,
                "state": state,
                "measure": multiplier_measure(method, model, name, out),
            }
            axes = {"shock": [model.impulse], "horizon": horizons}
            _evidence(sums, model).keep(
                out, MULTIPLIERS, weighings[state], labels, {RATIO: np.array(True)}, **axes
            )


def _response(path: Sequence[Coefficient], model: FittedProjections) -> Array:
    """(1 + period, step): the response less its bias, and then each period's part in its error.

    Errors that are too small would pass for precision, and in short samples Newey and West's often are.
    So none is taken below White's, scaled up for the mean leverage as in HC3.
    """
    columns = []
    for fit in path:
        white = float(np.linalg.norm(fit.influence))
        error = fit.error if model.errors.adjusted else max(fit.error, white) * fit.rows.sum() / fit.spare
        columns.append(np.r_[fit.estimate, fit.influence * error / (white or 1.0)])
    return np.asarray(np.linalg.solve(expected_share(model.design, path), np.array(columns)).T)


def _evidence(response: Array, model: FittedProjections) -> Evidence:
    impact = next(iter(model.responses.values())).states[LINEAR][0]
    return Evidence(Paths(response[0], response[1:], impact.rows.sum() / impact.spare), model.periods)
