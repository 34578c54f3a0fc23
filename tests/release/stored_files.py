"""Opening stored/, which the release's code wrote from simulated values (see record.py)."""

import json
import lzma
import tarfile
from functools import cache
from pathlib import Path

import numpy as np

STORED = Path(__file__).resolve().parent / "stored"


@cache
def recorded(name):
    return json.loads(lzma.decompress((STORED / f"{name}.json.xz").read_bytes()))


def unpack(name, folder):
    with tarfile.open(STORED / f"{name}.tar.xz") as bundle:
        bundle.extractall(folder, filter="data")
    return Path(folder)


def outline(rows):
    """Each series' span, length, and two sums that move with any value."""
    found = {}
    for (variable, unit), series in rows.dropna().sort_values("period").groupby(["variable", "unit"]):
        periods, values = series["period"].tolist(), series["value"].to_numpy()
        sums = values.sum(), values @ np.arange(len(values))
        found[f"{variable} {unit}"] = [periods[0], periods[-1], len(values), *map(float, sums)]
    return found


def series_read(project, names=None):
    from fiscalflow.pipeline.series_stage import build_series

    names = names or project.study_names
    return {name: outline(build_series(project, project.study(name)).rows) for name in names}
