"""Forecasts, whose bands carry both the uncertainty of the parameters and the shocks to come."""

from collections.abc import Sequence

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band, CorrectedBand, quantile_band, quantiles
from fiscalflow.models.draws import Draws
from fiscalflow.models.dynamics import run_forward
from fiscalflow.models.errors import ModelError
from fiscalflow.models.scenario import Scenario
from fiscalflow.models.svar import Svar
from fiscalflow.models.var import cholesky

_FEWEST_PATHS = 2000


def forecast(
    model: Svar,
    given: Array,
    levels: Sequence[float],
    rng: np.random.Generator,
    scenario: Scenario | None = None,
) -> list[Band]:
    """For each of `levels` a band, (step, variable), in the data's units. Step 0 is the next period.

    Args:
        given: (step, column): the future of the exogenous columns. Trends and seasonals run on by themselves.
        scenario: Its gaps are added to each draw's paths.
    """
    design, draws, steps = model.design, model.draws, len(given)
    end = len(design.data)
    if design.keep is not None and not design.keep[-design.lags :].all():
        raise ModelError(
            "A forecast starts from the sample's last periods, one for each lag, and an excluded one is "
            "among them. End the sample before the exclusion, or shorten the exclusion."
        )
    exogenous = np.hstack([design.terms.at(np.arange(end, end + steps), end), given])
    each = -(-_FEWEST_PATHS // len(draws))

    def paths(some: Draws, shocked: bool = False) -> Array:
        pushes, some = None, model.on_data(some, rng if shocked else None)
        if shocked:
            noise = rng.standard_normal((len(some), steps, design.data.shape[1], each))
            pushes = cholesky(some.covariances)[:, None] @ noise
        ahead = run_forward(design, some.coefficients, design.state(np.array([end]))[0], exogenous, pushes)
        ahead = ahead[:, :, : len(model.variables)].transpose(0, 3, 1, 2)
        if design.differencing:
            ahead = design.differencing.levels[-1] + np.cumsum(ahead + design.differencing.drift, axis=2)
        if scenario:
            ahead = ahead + scenario.solve(some)[0][:, None, :steps]
        return model.as_given(ahead)

    values = draws.values(lambda some: paths(some, shocked=True)).reshape(-1, steps, len(model.variables))
    if draws.estimate is None:
        estimate = quantiles(draws.unshifted.values(paths)[:, 0], [0.5], draws.weights)[0]
    else:
        estimate = paths(draws.estimate)[0, 0]
    weights = None if draws.weights is None else np.repeat(draws.weights, each)
    bands = [quantile_band(values, level, weights, estimate) for level in levels]
    if draws.bands != "bias_corrected" or draws.source is None:
        return bands
    corrected = paths(draws.source)[0, 0]
    return [CorrectedBand(**vars(band), bias_corrected=corrected) for band in bands]
