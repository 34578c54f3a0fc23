"""A user's DataFrames as checked frames, one for each unit, indexed by consecutive periods."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.errors import DataError
from fiscalflow.fitting.fitter import Fitter
from fiscalflow.fitting.guards.columns import shared_columns
from fiscalflow.fitting.guards.large_panel import units_to_screen
from fiscalflow.fitting.guards.screen import screen_frame
from fiscalflow.methods.base import Method
from fiscalflow.methods.checks.remedies import in_python
from fiscalflow.notes import Note
from fiscalflow.results.names import ONLY_UNIT
from fiscalflow.sources.user_files.frame_periods import by_period, period_column
from fiscalflow.words import a_few

_FRAME = "The DataFrame"


def fitter_for(data: pd.DataFrame | Mapping[str, pd.DataFrame], method: Method) -> Fitter:
    """The method with the columns that it uses, from the first to the last period that has them all."""
    if isinstance(data, pd.DataFrame):
        data = _by_unit(data)
    if (
        not isinstance(data, Mapping)
        or not data
        or not all(isinstance(f, pd.DataFrame) for f in data.values())
    ):
        raise DataError("The data must be a DataFrame, or a mapping from names to DataFrames, and not empty.")
    frames: dict[str, pd.DataFrame] = {}
    unusable: dict[str, Note] = {}
    places = {str(unit): _FRAME if unit == ONLY_UNIT else f"{_FRAME} of {unit}" for unit in data}
    given = {str(unit): _with_named_columns(frame, places[str(unit)]) for unit, frame in data.items()}
    used, differences = shared_columns(
        method, {unit: frame.columns.tolist() for unit, frame in given.items()}
    )
    for unit, frame in given.items():
        try:
            frames[unit] = _complete(frame, used, method, places[unit])
        except DataError as error:
            if len(data) == 1:
                raise
            unusable[unit] = Note(str(error), "fault")
    doubts = {
        unit: list(screen_frame(method, given[unit], frames[unit]))
        for unit in units_to_screen(method, frames)
    }
    if len({frame.index.freqstr for frame in frames.values()}) > 1:
        raise DataError("The units' data have different frequencies. Convert them to one.")
    return Fitter(method, frames, unusable=unusable, doubts=doubts, worded=in_python, remarks=differences)


def _with_named_columns(frame: pd.DataFrame, where: str) -> pd.DataFrame:
    if frame.columns.nlevels > 1:
        raise DataError(f"{where} has several levels of column names. Keep one, or stack the units.")
    named = frame.columns.inferred_type == "string"
    return by_period(frame if named else frame.rename(columns=str), where)


def with_every_column(
    data: pd.DataFrame | Mapping[str, pd.DataFrame], frames: Mapping[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    """The periods of `frames`, which `fitter_for` cut from `data`, with all the data's numbers."""
    units = _by_unit(data) if isinstance(data, pd.DataFrame) else {str(u): f for u, f in data.items()}
    return {
        unit: by_period(units[unit].rename(columns=str), unit).select_dtypes("number").reindex(frame.index)
        for unit, frame in frames.items()
    }


def in_logs(data: pd.DataFrame | Mapping[str, pd.DataFrame], names: Collection[str], scale: float) -> Any:
    """The data with the logs of some columns, times `scale`."""
    if not isinstance(data, pd.DataFrame):
        return {unit: in_logs(frame, names, scale) for unit, frame in data.items()}
    levels = data.select_dtypes("number").filter(names)
    return data.assign(**scale * np.log(levels.where(levels > 0)))


def _by_unit(frame: pd.DataFrame) -> dict[str, pd.DataFrame]:
    if frame.index.nlevels == 2:
        periods_first = isinstance(frame.index.levels[0], pd.PeriodIndex | pd.DatetimeIndex)
        level = "unit" if "unit" in frame.index.names else int(periods_first)
        labels, frame = frame.index.get_level_values(level), frame.droplevel(level)
    elif "unit" in frame:
        labels, frame = pd.Index(frame["unit"]), frame.drop(columns="unit")
    else:
        return {ONLY_UNIT: frame}
    if labels.hasnans:
        raise DataError("Some rows of the DataFrame have no unit. Fill it in, or drop them.")
    if (column := period_column(frame)) is not None and period_column(frame.drop(columns=column)) is None:
        frame = frame.set_index(column).rename_axis(None)  # once, and not for each unit
    return {str(unit): rows for unit, rows in frame.groupby(labels.to_numpy())}


def _complete(frame: pd.DataFrame, columns: list[str], method: Method, where: str) -> pd.DataFrame:
    """It works on arrays where it can, since a panel may have thousands of frames."""
    names = frame.columns.tolist()
    for name in columns:
        if names.count(name) != 1:
            raise DataError(f"{where} must have exactly one column called '{name}'.")
    frame = frame if names == columns else frame.take([names.index(name) for name in columns], axis=1)
    if (values := frame.to_numpy()).dtype != np.float64:
        for name in columns:
            # True and False with gaps among them are objects to pandas.
            if (
                frame[name].dtype.kind not in "fiub"
                and frame[name].dropna().infer_objects().dtype.kind not in "fiub"
            ):
                raise DataError(
                    f"{where} has text or dates in '{name}'. Convert it to numbers, or leave it out."
                )
        values = (frame := frame.astype(float)).to_numpy()
    partial = method.partial_columns()
    needed, known = np.array([name not in partial for name in columns]), ~np.isnan(values)
    present = np.flatnonzero(known[:, needed].all(axis=1) if needed.any() else known.any(axis=1))
    if not len(present):
        raise DataError(f"{where} has no period with a value in each of: {', '.join(columns)}.")
    first, last = frame.index.asi8[present[[0, -1]]]
    if not last - first == present[-1] - present[0] == len(frame) - 1:
        frame = frame.reindex(pd.period_range(*frame.index[present[[0, -1]]]))
        values = frame.to_numpy(float)
    bad = np.where(needed, ~np.isfinite(values), np.isinf(values))
    for at in np.flatnonzero(bad.any(axis=0)):
        kept = method.kept(frame.index)
        if len(periods := frame.index[kept][bad[kept, at]]):
            raise DataError(
                f"{where} has no finite value of '{columns[at]}' for {a_few(periods)}. Supply the values, "
                "or shorten the sample."
            )
    return pd.DataFrame(
        values,
        frame.index if frame.index.name is None else frame.index.rename(None),
        frame.columns,
        copy=True,
    )
