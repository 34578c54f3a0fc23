"""The guards that every method passes through, a user's subclass too."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.config.shared_settings import SharedSettings
from fiscalflow.fitting.guards.outliers import screen_outliers
from fiscalflow.fitting.guards.sample import shortened
from fiscalflow.fitting.guards.seasons import seasonal_warnings
from fiscalflow.methods.base import Method
from fiscalflow.models.svar import Svar
from fiscalflow.models.var import largest_root
from fiscalflow.notes import Note
from fiscalflow.panels.interpolation_check import interpolation_warning
from fiscalflow.results.reliability import explodes_at
from fiscalflow.results.unit_record import UnitRecord


def screened(method: Method, frame: pd.DataFrame) -> pd.DataFrame:
    """The series as the method models them, with NaN in the periods that it leaves out."""
    kept = np.zeros(len(frame), bool)
    kept[method.kept(frame.index)] = True
    return method.modelled(_without(frame, ~kept))


def _without(frame: pd.DataFrame, rows: np.ndarray) -> pd.DataFrame:
    return frame.mask(np.broadcast_to(rows[:, None], frame.shape)) if rows.any() else frame


def screen_data(method: Method, frame: pd.DataFrame) -> tuple[list[Note | str], list[Note]]:
    """The warnings and notes on one unit's data."""
    series, given = screened(method, frame), frame[list(SharedSettings.of(method).exogenous)]
    outliers, warnings, notes = screen_outliers(method, series, given)
    return [*warnings, *seasonal_warnings(method, _without(series, outliers), given)], notes


def screen_frame(method: Method, given: pd.DataFrame, used: pd.DataFrame) -> Iterator[Note | str]:
    """Warnings on a DataFrame that was cut to `used`. A study's panel checks its raw series so."""
    names = [name for name in used if name not in method.partial_columns()]
    spans = {name: (given[name].first_valid_index(), given[name].last_valid_index()) for name in names}
    first, last = used.index[[0, -1]]
    if cut := shortened(spans, first, last, f"accept it by fitting data.loc['{first}':'{last}']."):
        yield cut
    for name, modelled in screened(method, used).items() if used.index.freqstr[0] in "QM" else ():
        values = np.where(np.isnan(modelled.to_numpy()), np.nan, used[name].to_numpy())
        if np.isnan(values).all():
            continue
        # If it is a log, it was the level that was interpolated.
        spread, centred = np.nanmax(values) - np.nanmin(values), values - np.nanmean(values)
        forms = [values, *(np.exp(centred / scale) for scale in (1, 100) if spread < 8 * scale)]
        if not np.array_equal(values, modelled, equal_nan=True):  # the method takes its own log
            forms.append(modelled.to_numpy())
        if spread > 0 and (
            doubt := interpolation_warning((pd.Series(x, used.index) for x in forms), f"'{name}'")
        ):
            yield doubt


def _corrected_root(model: Svar) -> float | None:
    """That of the VAR less its bias, if the bands rest on that."""
    if model.draws.shift is not None:
        corrected = model.design.fit.coefficients + model.draws.shift[0]
    elif model.draws.bands == "bias_corrected" and model.draws.source is not None:
        corrected = model.draws.source.coefficients[0]
    else:
        return None
    return float(largest_root(model.design.dynamics(corrected)))


def root_limit(model: Any) -> float:
    """The first horizon that an explosive root makes unreliable."""
    if not isinstance(model, Svar):
        return np.inf
    return explodes_at(max(model.largest_root, _corrected_root(model) or 0))


def screen_model(model: Any, out: UnitRecord) -> None:
    """Say when taking out the bias leaves a VAR that is not stable."""
    if not isinstance(model, Svar) or (root := _corrected_root(model)) is None:
        return
    out.numbers["corrected_root"] = root
    if root <= 1:
        return
    how = "under the prior" if model.design.prior else "by least squares"
    text = f"Less its bias, the VAR's largest root is {root:.3f} ({model.largest_root:.3f} {how})"
    if (limit := out.limits[""]) >= model.steps:
        usual = f"{text}, as is usual near a unit root. The data cannot tell whether responses die out."
        out.unit_note(Note(usual, "unit_root"))
        return
    out.warn(
        Note(
            f"{text}, so the bands grow up to {root ** (model.steps - 1):.3g}-fold by horizon "
            f"{model.steps - 1}. Rely on horizons up to {limit - 1:.0f}.",
            "explosive",
            "Use a longer sample, a lower 'trend_degree' or data in differences.",
        )
    )
