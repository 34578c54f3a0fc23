"""`fiscalflow data`: finding series, and writing a panel of them to a file."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from fiscalflow.api.data import catalogue
from fiscalflow.config.catalogue import read_catalogue
from fiscalflow.config.project import config_folders
from fiscalflow.config.series_names import nearest
from fiscalflow.config.validation import validate
from fiscalflow.datasets.request import get_dataset
from fiscalflow.datasets.settings import DatasetSettings
from fiscalflow.errors import ConfigError
from fiscalflow.exhibits.render.dataset_files import require_format, write_dataset
from fiscalflow.studies.registry import open_project
from fiscalflow.words import listed


def list_series(words: Sequence[str]) -> str:
    found = catalogue(" ".join(words))
    if found.empty:
        entries = read_catalogue(config_folders())
        vocabulary = {word for entry in entries.values() for word in entry.title.casefold().split()}
        hint = nearest("_".join(words), entries) or nearest(words[-1], sorted(vocabulary))
        raise ConfigError(
            f"No series matches '{' '.join(words)}'.{hint} A provider's own code, such as fred:UNRATE, "
            "needs no entry."
        )
    width = found["name"].str.len().max() + 2
    lines = []
    for row in found.itertuples():
        facts = "; ".join(filter(None, (row.units, row.frequency, row.places, row.provider)))
        lines += [f"{row.name:{width}}{row.title}", f"{'':{width}}{facts}"]
    return "\n".join(lines)


def get(names: Sequence[str], to: Path, given: Mapping[str, Any], overrides: Mapping[str, Any]) -> str:
    """`given` has the options, under the names of a dataset's settings."""
    require_format(to)
    content = {
        "variables": _variables(names, given["measures"]),
        "units": [unit for units in given["units"] for unit in units.split(",") if unit],
        "frequency": given["frequency"],
        "sample": {"start": given["start"], "end": given["end"]},
        "kinds": _pairs(given["kinds"], "--kind"),
    }
    settings = validate(DatasetSettings, content, "the command")
    if "data" not in overrides:  # the demo is never the default for data that leave
        reads_archive = "archive" in overrides or open_project().config.data == "archive"
        overrides = {**overrides, "data": "archive" if reads_archive else "live"}
    dataset = get_dataset(settings, overrides)
    files = write_dataset(dataset, to)
    for note in dataset.notes:
        print(f"{'Warning' if note.warning else 'Note'}: {note.message}", file=sys.stderr)
    return f"Wrote {dataset.extent}, to {listed(map(str, files))}."


def _variables(names: Sequence[str], measures: Sequence[str]) -> dict[str, dict[str, str]]:
    """Each is a series, or COLUMN=SERIES."""
    variables = {name.partition("=")[0]: {"series": name.rpartition("=")[2]} for name in names}
    for name, measure in _pairs(measures, "--measure").items():
        if name not in variables:
            raise ConfigError(f"--measure names '{name}', which is not among {listed(variables)}.")
        variables[name]["measure"] = measure
    return variables


def _pairs(options: Sequence[str], option: str) -> dict[str, str]:
    if bad := [pair for pair in options if "=" not in pair]:
        raise ConfigError(f"Write {option} NAME=VALUE, not {option} {bad[0]}.")
    return dict(pair.split("=", 1) for pair in options)
