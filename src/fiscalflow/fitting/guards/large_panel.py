"""Which units are screened, where screening them all would take far longer than the regression."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fiscalflow.methods.base import Method

_LARGE_PANEL, _MOST_SCREENED = 100, 30


def units_to_screen(method: Method, frames: Mapping[str, pd.DataFrame]) -> list[str]:
    """All, or in a large panel those whose series jump most, as they do at a mistyped cell or a break."""
    if method.checks_every_unit or not method.joint or len(frames) <= _LARGE_PANEL:
        return list(frames)
    units, first = sorted(frames), next(iter(frames.values()))
    modelled = first.columns.isin(method.modelled(first).columns)
    values = np.full((len(units), max(map(len, frames.values())) + 1, len(modelled)), np.nan)
    for own, unit in zip(values, units, strict=True):
        kept = method.kept(frames[unit].index)
        own[: len(frames[unit])][kept] = frames[unit].to_numpy()[kept]
    jumps = -np.sort(-np.nan_to_num(np.abs(np.diff(values[..., modelled], axis=1))), axis=1)
    usual = np.take_along_axis(jumps, np.count_nonzero(jumps, axis=1, keepdims=True) // 4, axis=1)[:, 0]
    largest = (jumps[:, 0] / np.where(usual > 0, usual, np.inf)).max(axis=1)
    return [units[at] for at in np.sort(np.argsort(-largest, kind="stable")[:_MOST_SCREENED])]
