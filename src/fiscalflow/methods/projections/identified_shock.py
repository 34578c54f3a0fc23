"""The series of a VAR's identified shock, for a projection's instrument."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fiscalflow.errors import ConfigError, DataError
from fiscalflow.methods.projections.settings import ProjectionSettings
from fiscalflow.methods.settings import require_names
from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError
from fiscalflow.models.svar import Svar
from fiscalflow.notes import Note


def identified_shock(
    method: ProjectionSettings,
    data: Mapping[str, Array],
    units: Sequence[str],
    periods: pd.PeriodIndex,
    rng: np.random.Generator,
) -> tuple[Array, list[Note]]:
    """The shock in standard deviations, (unit, period), from a VAR for each unit, and the VARs' warnings."""
    source, var = method.shock_from, method.source_var
    assert source is not None and var is not None
    shocks, doubts, seed = np.full((len(units), len(periods)), np.nan), [], rng.integers(2**63)
    for at, unit in enumerate(units):
        lead = f"In the VAR of 'shock_from'{f' for {unit}' if len(units) > 1 else ''}:"
        frame = pd.DataFrame({name: data[name][at] for name in var.columns(list(data))}, periods)
        for name in source.levels():
            assert method.fiscal is not None
            frame[name] = np.exp(frame[name] / method.fiscal.log_scale)
        whole = frame.drop(columns=list(var.partial_columns())).notna().all(axis=1)
        frame = frame.loc[whole.idxmax() : whole[::-1].idxmax()]
        try:
            if not whole[frame.index][var.kept(frame.index)].all():
                raise DataError("Values are missing inside the sample. Supply them, or 'exclude' them.")
            own = var.for_unit(frame.index, [periods])
            doubts += [replace(n, text=f"{lead} {n.text}") for n in map(Note.of, own.check(frame))]
            # One stream for all, so that the order of the units does not matter.
            model = own.estimate(frame, np.random.default_rng(seed))
        except (ModelError, DataError) as error:
            raise type(error)(f"{lead} {error}") from None
        column = _column(model, source.shock, method.impulses[0])
        shocks[at, periods.get_indexer(model.periods)] = model.shocks[:, column]
    return shocks, doubts


def _column(model: Svar, shock: str | None, impulse: str) -> int:
    if shock:
        require_names([shock], model.shock_names, "'shock_from.shock'")
        return model.shock_names.index(shock)
    owners = [model.own_variable(column) for column in model.shown]
    own = [at for at, owner in enumerate(owners) if owner is not None and model.variables[owner] == impulse]
    if len(own) != 1:
        raise ConfigError(
            f"{len(own)} shocks of the VAR belong to '{impulse}'. Name one under 'shock_from.shock': "
            f"{', '.join(model.shock_names)}."
        )
    return own[0]
