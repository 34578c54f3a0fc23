"""Opening stored/, which each release's own code wrote from simulated values (see record.py)."""

import json
import lzma
import tarfile
from functools import cache
from pathlib import Path

import numpy as np

STORED = Path(__file__).resolve().parent / "stored"
FIRST, SECOND = RELEASES = ("32415eb", "505fc95")
PAPERS = ["afonso_sousa", "beraja", "blanchard_perotti", "canova_pappa", "thams"]
EXAMPLES = {
    FIRST: ["own_country", "us_taylor_rule"],
    SECOND: ["own_country", "us_consolidation", "mertens_ravn", "mertens_ravn_2013", "nakamura_steinsson"],
}
PLANS = [
    ["run", "--study", "plans", "--cores", "1"],
    ["export", "plans", "figure_ranking", "table_multipliers", "--to", "paper", "--width", "12cm"],
]
"""The commands whose files are recorded, for a study that has every key of the second release."""


@cache
def recorded(release, name):
    return json.loads(lzma.decompress((STORED / release / f"{name}.json.xz").read_bytes()))


def unpack(release, name, folder):
    with tarfile.open(STORED / release / f"{name}.tar.xz") as bundle:
        bundle.extractall(folder, filter="data")
    return Path(folder)


def assert_files_kept(now, then, release):
    """Both map file names to columns. Since the second release, new columns go at the end."""
    then = {file: columns for file, columns in then.items() if not Path(file).name.startswith(".")}
    assert not set(then) - set(now)
    for file, columns in then.items():
        assert set(columns) <= set(now[file]), file
        assert release == FIRST or now[file][: len(columns)] == columns, (file, now[file], columns)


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
