"""What a VAR leaves for pooling."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from fiscalflow.methods.pooling.evidence import SHARES, Evidence, Weighing
from fiscalflow.models.arrays import Array
from fiscalflow.models.draws import Draws, Statistic
from fiscalflow.models.influence import influence, reweighted, rotated
from fiscalflow.models.multipliers import cumulated
from fiscalflow.models.shrinkage import Paths, spread_of
from fiscalflow.models.signs.svar import SignSvar
from fiscalflow.models.svar import Svar
from fiscalflow.models.unbiased import less_bias
from fiscalflow.results.unit_record import UnitRecord

_MOST_DRAWS = 500
_ROUNDING = 1e-10
_LEAST_INFLUENCE = 1e-6
_ROUNDING_OF_SHARES = 1e-14


class Unbiased:
    """One unit's VAR less its bias, which gives the evidence on any statistic."""

    def __init__(self, fitted: Svar) -> None:
        # The order of the draws follows from the fit's seed alone, so a later analysis gets the same model.
        rng = np.random.default_rng(fitted.draws.covariances[:_MOST_DRAWS, 0, 0].argsort())
        self.model, self._corrected = less_bias(fitted, rng), fitted.draws.bands == "bias_corrected"
        count = min(len(self.model.draws), _MOST_DRAWS)
        chosen = np.searchsorted(np.cumsum(self.model.weights), (np.arange(count) + 0.5) / count)
        self.draws = self.model.draws[chosen]
        """Some of its draws, chosen so that they count equally."""
        self._reweighted = reweighted(self.model)

    def evidence(self, statistic: Statistic, additive: bool = False) -> Evidence:
        """An `additive` statistic is angles whose squared sines add up."""
        model, values = self.model, self.draws.values(statistic)
        if self.draws.source is not None:
            estimate = statistic(self.draws.source)[0]
        elif additive:
            estimate = _as_angle((np.sin(values) ** 2).mean(axis=0))
        else:  # at the mean coefficients, as for a bootstrap: their spread would raise a distant response
            mean = np.broadcast_to(model.draws.mean(model.draws.coefficients), self.draws.coefficients.shape)
            estimate = np.median(replace(self.draws, coefficients=mean).values(statistic), axis=0)
        parts = influence(self._reweighted, statistic)
        inflation = len(parts) / model.design.residual_fit.degrees_of_freedom
        if isinstance(model, SignSvar) and not model.exactly_identified:
            turned = rotated(model, self.draws).values(statistic)
            paths = Paths(estimate, parts * inflation**0.5, inflation, rotations=turned - turned.mean(axis=0))
        else:
            lengths, errors = np.linalg.norm(parts, axis=0), spread_of(values)
            # An influence that is only rounding has no direction, so it shares nothing with other units'.
            parts = parts * errors / np.where(lengths > _LEAST_INFLUENCE * errors, lengths, np.inf)
            paths = Paths(estimate, parts, inflation, draws=values - estimate)
        return Evidence(paths, model.periods, self._corrected)

    @cached_property
    def multiplier_weighings(self) -> dict[int, Weighing]:
        """For each fiscal shock's column, the error of its multiplier on impact."""
        if not self.model.instruments:
            return {}
        errors = spread_of(self.draws.values(lambda draws: self.model.impulse_ratios(draws)[:, 0]))
        return {column: Weighing(errors[[at]], True) for at, column in enumerate(self.model.instruments)}

    def weighing(self, column: int, impacts: Array) -> Weighing:
        """For a shock with these draws of its impacts, (draw, variable).

        Shocks of one standard deviation all weigh the same, since their errors grow with their responses.
        """
        errors, rounding = spread_of(impacts), _ROUNDING * np.abs(impacts[0]).max()
        exact = errors <= rounding
        if not (exact & (np.abs(impacts[0]) > rounding)).any():
            return Weighing()
        return self.multiplier_weighings.get(column, Weighing(errors * ~exact))

    def keep_responses(
        self, out: UnitRecord, table: str, paths: Statistic, names: Sequence[str], labels: Mapping[str, Any]
    ) -> None:
        """Paths, (draw, step, variable, shock), each shock's under its own weights."""
        model, evidence = self.model, self.evidence(paths)
        impacts = self.draws.values(lambda draws: model.paths(draws)[:, 0])
        for at, column in enumerate(model.shown):
            axes = {"shock": [model.identified[column]], "variable": names, "horizon": range(model.steps)}
            weighing = self.weighing(column, impacts[..., at])
            evidence.part(..., at).keep(out, table, weighing, labels, None, **axes)


def keep_svar(model: Svar, out: UnitRecord) -> None:
    """Responses, variance shares, and cumulative multipliers if the model is fiscal."""
    unbiased, horizons = Unbiased(model), range(model.steps)
    if model.design.prior and not unbiased.model.design.prior:
        out.note("Pooled results do without the prior, whose pull would not average out.", topic="pooling")
    measures = np.repeat([out.response_measure(name) for name in model.variables], model.steps)
    unbiased.keep_responses(out, "responses", model.paths, model.variables, {"measure": measures})

    shares = unbiased.evidence(lambda draws: _as_angle(model.shares_of_variance(draws)), additive=True)
    axes = {"shock": model.shock_names, "variable": model.variables, "horizon": horizons}
    shares.keep(out, SHARES, Weighing(), {}, None, **axes)

    for each in model.multiplied if model.instruments else ():
        sums, labels = unbiased.evidence(summed_paths(each)), out.instrument_labels(each)
        for at, (column, weighing) in enumerate(unbiased.multiplier_weighings.items()):
            own = {name: values[at * model.steps] for name, values in labels.items()}
            sums.part(slice(None), at).keep_multipliers(out, weighing, own, model.identified[column])


def summed_paths(model: Svar, discount_rate: float = 0.0) -> Statistic:
    """(draw, step, shock, 2): a multiplier's numerator and denominator, for a shock of 1% of GDP."""

    def sums(draws: Draws) -> Array:
        output, cost = model.fiscal_paths(draws)
        return cumulated(np.stack([output, cost], axis=-1) / cost[:, :1, :, None], discount_rate)

    return sums


def _as_angle(shares: Array) -> Array:
    """On this scale a share's error hardly depends on its size. None or all of the variance is exact."""
    ends = shares.round()
    shares = np.where(np.abs(shares - ends) < _ROUNDING_OF_SHARES, ends, shares)
    return np.arcsin(np.sqrt(np.clip(shares, 0, 1)))
