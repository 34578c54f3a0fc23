"""A VAR whose shocks are identified by external instruments."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band, BandKind
from fiscalflow.models.draws import Draws
from fiscalflow.models.errors import ModelError
from fiscalflow.models.posterior_bias import shifted
from fiscalflow.models.proxy import identification
from fiscalflow.models.proxy.instruments import Centre, Strength, centred, reliability, strength
from fiscalflow.models.proxy.robust_sets import RatioSets, cramer, ratio_sets
from fiscalflow.models.replication import replicate
from fiscalflow.models.svar import Svar
from fiscalflow.models.var_design import VarDesign

_SINGULAR = 1e-10


@dataclass(frozen=True, kw_only=True, repr=False)
class ProxyModel(Svar):
    """Shock j belongs to variable `own[j]`, and responses are to a given move of that variable on impact."""

    own: list[int]
    proxies: Array
    """m, centred, (observation, instrument), with NaN where one is not observed."""
    dropped: int = 0
    """Bootstrap samples with too few events to identify the shocks."""

    def sizes(self, draws: Draws) -> Array:
        """Negative in a draw whose shock moves its variable the wrong way."""
        return self._moves / draws.impact[:, self.own, np.arange(len(self.own))]

    @property
    def _moves(self) -> Array:
        return np.array([self.impulse_sizes.get(variable, 1.0) for variable in self.own])

    @cached_property
    def strength(self) -> Strength:
        return strength(self.residuals[:, self.own], self.proxies)

    @property
    def reliability(self) -> Array:
        point = _point(self.design, self.proxies)
        impact = identification.impact(point.covariances, _moments(point), self.own)
        return reliability(self.residuals @ np.linalg.solve(point.covariances, impact)[0], self.proxies)

    @property
    def wrong_way(self) -> Array:
        """(shock,): the share of draws in which it lowers its variable."""
        return np.asarray((self.sizes(self.draws) / self._moves < 0).mean(axis=0))

    def unit_impact(self, proxies: Array) -> Array:
        """(variable, shock) at least squares, per unit of each shock's variable, with these instruments."""
        point = _point(self.design, proxies)
        impact = identification.impact(point.covariances, _moments(point), self.own)[0]
        return np.asarray(impact / impact[self.own, np.arange(len(self.own))])

    def rule(self, draws: Draws) -> Array:
        return identification.policy_rule(draws.covariances, _moments(draws), self.own)

    @property
    def others(self) -> list[int]:
        """The variables that have no instrument."""
        return [at for at in range(self.design.data.shape[1]) if at not in self.own]

    def elasticities(self) -> Band:
        """(other variable, instrumented variable): how the second reacts to the first within the period."""
        return self.draws.band(lambda draws: -self.rule(draws).mT[:, self.others], self.level, bounded=True)

    def feedback(self, draws: Draws) -> Array:
        """(draw, shock): its variable's move on impact, per unit of the shift in that variable's rule."""
        return self._moves / (
            np.diagonal(self.rule(draws) @ draws.impact, axis1=1, axis2=2) * self.sizes(draws)
        )

    def shock_multipliers(self) -> Band:
        """As `impulse_multipliers`, but per unit of the shock itself, before output feeds back."""

        def ratios(draws: Draws) -> Array:
            output, cost = self.fiscal_paths(draws)
            return output / cost[:, :1] * self.feedback(draws)[:, None, list(self.instruments)]

        return self.draws.band(ratios, self.level, bounded=True)

    def robust_responses(self) -> RatioSets:
        """(step, variable, shock). With one instrument, these are sets for the responses.

        With several, they are for the mixture of shocks that raises one instrumented variable by one and
        leaves the others unchanged on impact. It needs no ordering, and only it is a simple enough ratio.
        """

        def parts(draws: Draws) -> tuple[Array, Array]:
            impact, size = cramer(_moments(draws), _moments(draws)[:, self.own])
            return self.gaps(draws, impact[:, None] * self._moves, self.steps), size

        return self._sets(parts)

    def robust_elasticities(self) -> RatioSets:
        """Shaped like `elasticities`."""

        def parts(draws: Draws) -> tuple[Array, Array]:
            mixtures = identification.readers(draws.covariances, _moments(draws)).mT
            return cramer(-mixtures[:, self.others], mixtures[:, self.own])

        return self._sets(parts)

    def _sets(self, parts: Callable[[Draws], tuple[Array, Array]]) -> RatioSets:
        top, bottom = parts(self.draws)
        if self.draws.source is None:
            return ratio_sets((top.mean(axis=0), bottom.mean(axis=0)), (top, bottom), self.level)
        centre = parts(self.draws.source)
        return ratio_sets((centre[0][0], centre[1][0]), (top, bottom), self.level)


def estimate_proxy(
    design: VarDesign,
    instruments: Array,
    own: Sequence[int],
    rng: np.random.Generator,
    *,
    draws: int = 1000,
    bands: BandKind = "bias_corrected",
    block_length: int | None = None,
    centre: Centre = "events",
    names: Sequence[str] = (),
    bias_correction: bool = False,
    **model: Any,
) -> ProxyModel:
    """Identify one shock for each instrument, with moving-block draws, or a prior's posterior.

    Args:
        instruments: (period, instrument), with NaN where one is not observed. The VAR uses those periods too.
        own: The instrumented variables. Within the period, the rule of each takes no account of later ones.
        names: What messages call the instruments.
        bias_correction: Shift a prior's posterior by the small-sample bias.
        model: The rest of `Svar`'s fields.
    """
    own, names = list(own), list(names or map(str, range(len(own))))
    proxies = centred(instruments[design.rows], names, centre)
    point = _point(design, proxies)
    if not _identifying(point, proxies, own).all():
        raise ModelError(
            f"The shocks are not identified: {', '.join(names)} tells nothing that the VAR's lags, dummies "
            "and other instruments do not. Check that not every event has a dummy, or use another instrument."
        )
    if design.prior is None:
        found = replicate(
            design, draws, rng, "moving_block", bands=bands, instruments=proxies, length=block_length
        )
    else:
        found = Draws.posterior(design.fit, draws, rng)
        found = replace(found, moments=found.values(lambda some: _drawn_moments(design, proxies, some, rng)))
        found = shifted(found, design, rng) if bias_correction else found
    usable = _identifying(found, proxies, own)
    if usable.mean() < 0.5:
        raise ModelError(
            f"Only {usable.mean():.0%} of the bootstrap's samples have enough events in {', '.join(names)}. "
            "Shorten the sample to the periods that are covered, or lower 'block_length'."
        )
    first = identification.impact(point.covariances, _moments(point), own)[0]
    facing = np.linalg.solve(point.covariances[0], first * np.sign(first[own, np.arange(len(own))]))

    def impact(some: Draws) -> Array:
        """Each shock is turned to be positively correlated with the estimate's, which raises its variable."""
        columns = identification.impact(some.covariances, _moments(some), own)
        return columns * np.where((columns * facing).sum(axis=1, keepdims=True) < 0, -1.0, 1.0)

    return ProxyModel(
        design=design,
        draws=replace(found[usable], first_round=None).identify(impact),
        impulses={column: (variable, 1.0) for column, variable in enumerate(own)},
        own=own,
        proxies=proxies,
        dropped=int((~usable).sum()),
        **model,
    )


def _moments(draws: Draws) -> Array:
    assert draws.moments is not None
    return draws.moments


def _point(design: VarDesign, proxies: Array) -> Draws:
    fit = design.fit
    moments = fit.residuals.T @ np.nan_to_num(proxies) / np.isfinite(proxies).sum(axis=0)
    return Draws(fit.coefficients[None], fit.covariance[None], moments=moments[None])


def _identifying(draws: Draws, proxies: Array, own: list[int]) -> np.ndarray:
    """Whether the instruments' correlations with their variables have full rank, in each draw."""
    sds = np.sqrt(draws.covariances[:, own, own, None]) * np.nanstd(proxies, axis=0)
    return np.abs(np.linalg.det(_moments(draws)[:, own] / sds)) > _SINGULAR


def _drawn_moments(design: VarDesign, proxies: Array, draws: Draws, rng: np.random.Generator) -> Array:
    """M = Sigma pi, where pi regresses the instruments on each draw's residuals.

    The regression has Dirichlet weights (Rubin's Bayesian bootstrap), since an instrument that is mostly
    zeros is far from normal. The instruments do not inform the VAR's own posterior.
    """
    residuals = design.fit.targets - design.fit.regressors @ draws.coefficients
    weighted = residuals.mT * rng.standard_exponential((len(draws), 1, len(proxies)))
    slopes = np.linalg.solve(weighted @ residuals, weighted @ np.nan_to_num(proxies))
    return np.asarray(draws.covariances @ slopes / np.isfinite(proxies).mean(axis=0))
