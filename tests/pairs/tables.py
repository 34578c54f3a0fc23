"""A run's tables, through the public interface. Each is its columns' arrays, which are quick to read."""

from contextlib import suppress

import numpy as np

import fiscalflow as ff

LABELS = ("spec", "unit", "shock", "variable", "state", "kind", "per", "scenario", "alternative", "parameter")
_PLACES = ("quantity", "source", "test", "to", "of", "period", "elasticity", "lags", "horizon")
"""With the labels, what tells a table's rows apart."""
ESTIMATES = ("responses", "state_responses", "cumulative_multipliers", "cumulated_responses", "multipliers")
ESTIMATES += ("impulse_multipliers", "parameters", "scenarios", "robustness")
"""The tables whose truth is known."""
_BY_RANKS = ("rhat", "ess")
"""The two draws around the median are equally far from it, so rounding decides their ranks."""


def arrays(frame):
    return {name: column.to_numpy() for name, column in frame.items()}


def tables_of(run, every=True):
    """By name. Unless `every` one is wanted, those whose truth is known."""
    result, found = run["result"], {}
    for name in repr(result).removesuffix(">").partition("tables ")[2].split(", "):
        if every or name.removeprefix("unpooled_") in ESTIMATES:
            with suppress(ff.ModelError):  # the checks of the truth notice a table that is missed
                found[name] = result.to_frame(name)
    found |= {name: analysis.to_frame() for name, analysis in run.items() if name != "result"}
    return {name: arrays(frame) for name, frame in found.items()}


def taken(table, rows):
    return {name: column[rows] for name, column in table.items()}


def paths_in(table):
    """The labels and the rows of each path."""
    keys, paths = [key for key in LABELS if key in table], {}
    for at, labels in enumerate(zip(*(table[key] for key in keys), strict=True)):
        paths.setdefault(labels, []).append(at)
    return [(dict(zip(keys, labels, strict=True)), taken(table, rows)) for labels, rows in paths.items()]


def _unitless(name, table):
    """Without the amounts, which follow the currency."""
    if name == "history":
        table = taken(table, table["source"] != "baseline")
    if name == "parameters":
        table = taken(table, ~np.isin(table["parameter"], ["variance", "constant"]))
    return {column: values for column, values in table.items() if column not in ("actual", "target")}


def _in_order(table):
    keys = [key for key in (*LABELS, *_PLACES) if key in table]
    return keys, taken(table, np.lexsort([table[key].astype(str) for key in keys[::-1]]))


def differences(first, second, tolerance=1e-5, only=None):
    """Where the first run's tables differ from the second's, whatever the order of their rows.

    Args:
        only: The columns that are compared beside the labels. By default, all.
    """
    for name, table in first.items():
        if name not in second or len(table["unit"]) != len(second[name]["unit"]):
            yield f"{name} has other rows"
            continue
        (keys, one), (_, other) = (_in_order(_unitless(name, each)) for each in (table, second[name]))
        for column, values in one.items():
            if only and column not in (*keys, *only):
                continue
            if values.dtype.kind == "f":
                room = max(tolerance, 0.01) if column in _BY_RANKS else tolerance
                same = np.isclose(values, other[column], room, room, equal_nan=True)
            else:
                same = values.astype(str) == other[column].astype(str)
            if not same.all():
                at = same.argmin()
                where = f"{name}, {[str(one[key][at]) for key in keys]}"
                yield f"{where}: {column} is {values[at]} or {other[column][at]}"
                break
