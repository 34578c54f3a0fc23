"""One unit's projections less their small-sample bias, which would not average out in pooling."""

from collections.abc import Collection, Sequence

import numpy as np

from fiscalflow.methods.pooling.evidence import Evidence
from fiscalflow.methods.projections.fit import FittedProjections
from fiscalflow.models.arrays import Array
from fiscalflow.models.projections.bias import expected_share, replicas
from fiscalflow.models.projections.estimation import Coefficient
from fiscalflow.models.shrinkage import Paths
from fiscalflow.results.names import LINEAR


def unbiased_responses(model: FittedProjections, changes: Collection[str]) -> dict[tuple[str, str], Array]:
    """By outcome and state, (1 + period, step): the response, and then each period's part in its error.

    The first-order formula takes out about two thirds of the bias, and a bootstrap measures what it leaves.
    """
    outcomes = model.responses | ({model.impulse: model.impulse_paths} if model.impulse_paths else {})
    series = np.column_stack([model.series[name][0] for name in outcomes])
    simulated = replicas(model.design, series, np.random.default_rng(model.seed))
    found = {}
    for column, (name, paths) in enumerate(outcomes.items()):
        for state, path in paths.states.items():
            undo = np.linalg.inv(expected_share(model.design, path)).T
            response = _with_influence(path, model.errors.adjusted) @ undo
            if simulated:
                truth, estimates = simulated.projections(path, column, name in changes)
                misses, errors = estimates @ undo - truth, np.linalg.norm(response[1:], axis=0)
                response[0] -= misses.mean(axis=0)
                response[1:] *= np.maximum(misses.std(axis=0) / np.where(errors > 0, errors, np.inf), 1)
                # This correction grows with the estimates, and so magnifies their errors, as the first does.
                response[1:] = response[1:] @ undo
            found[name, state] = response
    return found


def _with_influence(path: Sequence[Coefficient], adjusted: bool) -> Array:
    """Errors that are too small would pass for precision, and in short samples Newey and West's often are.

    So none is taken below White's, scaled up for the mean leverage as in HC3.
    """
    columns = []
    for fit in path:
        white = float(np.linalg.norm(fit.influence))
        error = fit.error if adjusted else max(fit.error, white) * fit.rows.sum() / fit.spare
        columns.append(np.r_[fit.estimate, fit.influence * error / (white or 1.0)])
    return np.column_stack(columns)


def as_evidence(response: Array, model: FittedProjections) -> Evidence:
    impact = next(iter(model.responses.values())).states[LINEAR][0]
    return Evidence(Paths(response[0], response[1:], impact.rows.sum() / impact.spare), model.periods)
