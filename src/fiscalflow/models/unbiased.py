"""A VAR less the small-sample bias of its slopes, whatever kind of draws it has."""

from dataclasses import replace

import numpy as np

from fiscalflow.models.draws import Draws
from fiscalflow.models.errors import ModelError
from fiscalflow.models.posterior_bias import shifted
from fiscalflow.models.svar import Svar
from fiscalflow.models.var import cholesky


def less_bias(model: Svar, rng: np.random.Generator) -> Svar:
    """The model with shifted draws. An average over many units loses their noise, and keeps their bias.

    A prior's pull is such a bias, so it is dropped, unless the sample is too short to do without it.
    """
    draws, design = model.draws, model.design
    if design.prior:
        return _without_prior(model, rng)
    if draws.bands == "bias_corrected" or draws.shift is not None:
        return model
    if draws.source is None:
        return replace(model, draws=shifted(draws, design, rng))
    corrected = 2 * design.fit.coefficients - (draws.first_round or draws).coefficients.mean(axis=0)
    moved = draws.coefficients + corrected - draws.coefficients.mean(axis=0)
    source = replace(draws.source, coefficients=corrected[None])
    return replace(model, draws=replace(draws, coefficients=moved, source=source, bands="bias_corrected"))


def _without_prior(model: Svar, rng: np.random.Generator) -> Svar:
    """The flat prior's posterior less its bias, in which the shocks keep their rotations from Cholesky's."""
    flat, old = replace(model, design=replace(model.design, prior=None)), model.draws
    try:
        draws = shifted(Draws.posterior(flat.design.fit, len(old), rng, flat.residuals), flat.design, rng)
    except ModelError:
        return model
    if draws.shift is None:
        return model
    change = cholesky(draws.covariances) @ np.linalg.inv(cholesky(old.covariances))
    moments = None if old.moments is None else change @ old.moments
    return replace(
        flat, draws=replace(draws, weights=old.weights, identified=change @ old.impact, moments=moments)
    )
