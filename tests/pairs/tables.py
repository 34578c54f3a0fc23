"""A run's tables, through the public interface."""

from contextlib import suppress

import numpy as np

import fiscalflow as ff

LABELS = ("spec", "unit", "shock", "variable", "state", "kind", "per", "scenario", "alternative", "parameter")
ESTIMATES = ("responses", "state_responses", "cumulative_multipliers", "cumulated_responses", "multipliers")
ESTIMATES += ("impulse_multipliers", "parameters")


def quoted(rows):
    """The numbers that are drawn and quoted."""
    return rows["estimate" if "estimate" in rows else "share"]


def tables_of(run, every=False):
    """By name. Unless `every` one is wanted, those whose truth is known."""
    result, found = run["result"], {}
    for name in repr(result).removesuffix(">").partition("tables ")[2].split(", "):
        if every or name.removeprefix("unpooled_") in ESTIMATES:
            with suppress(ff.ModelError):  # the checks of the truth notice a table that is missed
                found[name] = result.to_frame(name)
    return found | {name: analysis.to_frame() for name, analysis in run.items() if name != "result"}


def paths_in(rows):
    """The labels and the rows of each path."""
    keys = [key for key in LABELS if key in rows]
    for labels, at in rows.groupby(keys, sort=False, dropna=False).indices.items():
        yield dict(zip(keys, labels if len(keys) > 1 else [labels], strict=True)), rows.iloc[at]


def _unitless(rows):
    return rows[~rows["parameter"].isin(["variance", "constant"])] if "parameter" in rows else rows


def differences(first, second, tolerance=1e-5):
    """Where two runs' tables differ, whatever the order of their rows."""
    for name, rows in first.items():
        if name not in second or len(rows) != len(second[name]):
            yield f"{name} has other rows"
            continue
        keys = [key for key in (*LABELS, "horizon") if key in rows]
        one, other = (_unitless(table).sort_values(keys, ignore_index=True) for table in (rows, second[name]))
        if not one[keys].astype(str).equals(other[keys].astype(str)):
            yield f"{name} has other labels"
            continue
        for column in one.columns.intersection(["estimate", "bias_corrected", "lower", "upper"]):
            if not np.allclose(one[column], other[column], tolerance, tolerance, equal_nan=True):
                at = (one[column].fillna(1e9) - other[column].fillna(1e9)).abs().idxmax()
                where = f"{name}, {one.loc[at, keys].tolist()}"
                yield f"{where}: {column} is {one[column][at]} or {other[column][at]}"
                break
