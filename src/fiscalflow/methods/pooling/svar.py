"""What a VAR leaves for pooling."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fiscalflow.methods.pooling.evidence import MULTIPLIERS, RATIO, SHARES, Evidence, Weighing
from fiscalflow.models.arrays import Array
from fiscalflow.models.draws import Draws, Statistic
from fiscalflow.models.influence import influence, rotated
from fiscalflow.models.multipliers import cumulated
from fiscalflow.models.shrinkage import Paths, spread_of
from fiscalflow.models.signs.svar import SignSvar
from fiscalflow.models.svar import Svar
from fiscalflow.models.unbiased import less_bias
from fiscalflow.results.unit_record import UnitRecord
from fiscalflow.tasks import Streams

_MOST_DRAWS = 500
_ROUNDING = 1e-10


def keep_svar(model: Svar, out: UnitRecord) -> None:
    """Responses, variance shares, and cumulative multipliers if the model is fiscal."""
    horizons = range(model.steps)
    measures = np.repeat([out.response_measure(name) for name in model.variables], model.steps)
    responses = evidence_of(model, out, model.paths)
    keep_responses(model, out, "responses", responses, model.variables, {"measure": measures})

    shares = evidence_of(model, out, lambda draws: _as_angle(model.shares_of_variance(draws)), additive=True)
    axes = {"shock": model.shock_names, "variable": model.variables, "horizon": horizons}
    shares.keep(out, SHARES, Weighing(), {}, None, **axes)

    weighings = multiplier_weighings(model)
    for each in model.multiplied if weighings else ():
        sums, labels = evidence_of(model, out, summed_paths(each)), out.instrument_labels(each)
        for at, (column, weighing) in enumerate(weighings.items()):
            own = {name: values[at * model.steps] for name, values in labels.items()}
            axes = {"shock": [model.identified[column]], "horizon": horizons}
            sums.part(slice(None), at).keep(out, MULTIPLIERS, weighing, own, {RATIO: np.array(True)}, **axes)


def keep_responses(
    model: Svar,
    out: UnitRecord,
    table: str,
    evidence: Evidence,
    variables: Sequence[str],
    labels: Mapping[str, Any],
) -> None:
    """Paths, (step, variable, shock), each shock's under its own weights.

    Shocks of one standard deviation all weigh the same, since their errors grow with their responses.
    """
    fiscal, impacts = multiplier_weighings(model), _alike(model).values(lambda some: model.paths(some)[:, 0])
    errors = spread_of(impacts)
    exact = errors <= _ROUNDING * np.abs(impacts[0]).max(axis=0)
    sized = (exact & (np.abs(impacts[0]) > _ROUNDING * np.abs(impacts[0]).max(axis=0))).any(axis=0)
    for at, column in enumerate(model.shown):
        weighing = fiscal.get(column, Weighing((errors * ~exact)[:, at])) if sized[at] else Weighing()
        axes = {"shock": [model.identified[column]], "variable": variables, "horizon": range(model.steps)}
        evidence.part(..., at).keep(out, table, weighing, labels, None, **axes)


def evidence_of(model: Svar, out: UnitRecord, statistic: Statistic, additive: bool = False) -> Evidence:
    """The statistic in the VAR less its bias. An `additive` one is angles whose squared sines add up."""
    corrected, model = model.draws.bands == "bias_corrected", less_bias(model, Streams(0)(out.unit))
    draws = _alike(model)
    values, parts = draws.values(statistic), influence(model, statistic)
    if draws.source is not None:
        estimate = statistic(draws.source)[0]
    else:
        estimate = _as_angle((np.sin(values) ** 2).mean(axis=0)) if additive else np.median(values, axis=0)
    inflation = len(model.periods) / model.design.residual_fit.degrees_of_freedom
    if isinstance(model, SignSvar) and not model.exactly_identified:
        turned = rotated(model, draws).values(statistic)
        paths = Paths(estimate, parts * inflation**0.5, inflation, rotations=turned - turned.mean(axis=0))
    else:
        lengths = np.linalg.norm(parts, axis=0)
        parts = parts * spread_of(values) / np.where(lengths > 0, lengths, 1)
        paths = Paths(estimate, parts, inflation, draws=values - estimate)
    return Evidence(paths, model.periods, corrected)


def summed_paths(model: Svar, discount_rate: float = 0.0) -> Statistic:
    """(draw, step, shock, 2): a multiplier's numerator and denominator, for a shock of 1% of GDP."""

    def sums(draws: Draws) -> Array:
        output, cost = model.fiscal_paths(draws)
        return cumulated(np.stack([output, cost], axis=-1) / cost[:, :1, :, None], discount_rate)

    return sums


def multiplier_weighings(model: Svar) -> dict[int, Weighing]:
    """For each fiscal shock's column, the error of its multiplier on impact."""
    if not model.instruments:
        return {}
    errors = spread_of(_alike(model).values(lambda draws: model.impulse_ratios(draws)[:, 0]))
    return {column: Weighing(errors[[at]], True) for at, column in enumerate(model.instruments)}


def impact_errors(evidence: Evidence) -> Array:
    """The errors on impact, without the rounding of those that are imposed."""
    errors = evidence.errors[0].ravel()
    return errors * (errors > _ROUNDING * np.abs(evidence.paths.estimate[0]).max())


def _alike(model: Svar) -> Draws:
    """Some of the draws, chosen so that they count equally."""
    count = min(len(model.draws), _MOST_DRAWS)
    return model.draws[np.searchsorted(np.cumsum(model.weights), (np.arange(count) + 0.5) / count)]


def _as_angle(shares: Array) -> Array:
    """On this scale a share's error hardly depends on its size."""
    return np.arcsin(np.sqrt(np.clip(shares, 0, 1)))
