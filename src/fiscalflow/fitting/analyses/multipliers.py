"""Multipliers under each of their usual definitions, and the levels of variables in differences."""

from collections.abc import Mapping

import numpy as np

from fiscalflow.methods.multiplier_table import record_definitions
from fiscalflow.methods.pooling.evidence import RATIO
from fiscalflow.methods.pooling.svar import Unbiased, summed_paths
from fiscalflow.models.arrays import Array
from fiscalflow.models.draws import Draws
from fiscalflow.models.errors import ModelError
from fiscalflow.models.signs.svar import SignSvar
from fiscalflow.models.svar import Svar
from fiscalflow.periods import periods_a_year
from fiscalflow.results.names import DEFINITIONS
from fiscalflow.results.reliability import reliable
from fiscalflow.results.unit_record import UnitRecord

CUMULATED = "cumulated_responses"
_TAX = (
    "The tax multiplier is for a rise, per unit of revenue after output has fed back on it, as in "
    "Mertens and Ravn, and not per unit of the shock itself, as in Blanchard and Perotti."
)


def record_multipliers(model: Svar, out: UnitRecord) -> None:
    assert model.fiscal is not None
    if not model.instruments:
        name = model.variables[next(iter(model.fiscal.deficit))]
        remedy = (
            f"Say which does, as in scale_by: {{{model.shock_names[0]}: {name}}}."
            if isinstance(model, SignSvar)
            else f"Identify that of '{name}', and list it under any 'shocks'."
        )
        raise ModelError(f"No reported shock belongs to a fiscal instrument. {remedy}")
    discount_rate = out.settings.discount_rate
    rate = (1 + discount_rate / 100) ** (1 / periods_a_year(model.periods)) - 1
    impulse = model.impulse_multipliers()
    bands = (impulse, impulse, model.multipliers(), model.multipliers(rate))
    for at, column in enumerate(model.instruments):
        paths = {
            kind: (band[:, at], reliable(band)[:, at]) for kind, band in zip(DEFINITIONS, bands, strict=True)
        }
        record_definitions(out, model.identified[column], paths, discount_rate)
    if out.pooled:
        _keep(model, out, rate, {kind: text.format(rate=discount_rate) for kind, text in DEFINITIONS.items()})
    if any(model.fiscal.deficit[variable] < 0 for variable in model.instruments.values()):
        out.note(_TAX, topic="multipliers")


def _keep(model: Svar, out: UnitRecord, rate: float, definitions: Mapping[str, str]) -> None:
    """The peak is picked after pooling."""
    unbiased = Unbiased(model)
    impulse = unbiased.evidence(model.impulse_ratios)
    plain, discounted = (unbiased.evidence(summed_paths(model, each)) for each in (0.0, rate))
    parts = (impulse.part(slice(1)), impulse, plain, discounted)
    for (kind, text), part in zip(definitions.items(), parts, strict=True):
        function = {RATIO: np.array(True)} if part is plain or part is discounted else None
        for at, (column, weighing) in enumerate(unbiased.multiplier_weighings.items()):
            axes = {"shock": [model.identified[column]], "kind": [kind], "horizon": range(len(part.errors))}
            part.part(slice(None), at).keep(
                out, "multipliers", weighing, {"definition": text}, function, **axes
            )


def record_cumulated(model: Svar, out: UnitRecord) -> None:
    changes = list(model.changes)

    def levels(draws: Draws) -> Array:
        return model.in_levels(model.paths(draws))[:, :, changes]

    band, names = model.draws.band(levels, model.level), [model.variables[variable] for variable in changes]
    axes = {"shock": model.shock_names, "variable": names, "horizon": range(model.steps)}
    out.table(CUMULATED, band.map(np.transpose), **axes)
    if out.pooled:
        Unbiased(model).keep_responses(out, CUMULATED, levels, names, {})
