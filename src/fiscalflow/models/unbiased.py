"""A VAR less the small-sample bias of its slopes, whatever kind of draws it has."""

from dataclasses import replace

import numpy as np

from fiscalflow.models.debt import Feedback
from fiscalflow.models.replication import replicate
from fiscalflow.models.svar import Svar

_REPLICATIONS = 200


def less_bias(model: Svar, rng: np.random.Generator) -> Svar:
    """The model with shifted draws. An average over many units loses their noise, and keeps their bias."""
    draws, design = model.draws, model.design
    if draws.bands == "bias_corrected" or draws.shift is not None or isinstance(design.carried, Feedback):
        return model
    fitted = design.fit.coefficients
    if draws.source is None:
        bias = replicate(design, _REPLICATIONS, rng).coefficients.mean(axis=0) - fitted
        return replace(model, draws=replace(draws, coefficients=draws.coefficients - bias))
    corrected = 2 * fitted - (draws.first_round or draws).coefficients.mean(axis=0)
    shifted = draws.coefficients + corrected - draws.coefficients.mean(axis=0)
    source = replace(draws.source, coefficients=corrected[None])
    return replace(model, draws=replace(draws, coefficients=shifted, source=source, bands="bias_corrected"))
