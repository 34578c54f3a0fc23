"""The responses that the page's script draws for a chosen state or country."""

import math
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.geography import unit_name
from fiscalflow.report.study_results import StudyResults
from fiscalflow.results.reliability import RELIABLE

_LABELS = ("spec", "unit", "shock", "variable")
_NUMBERS = ("horizon", "estimate", "lower", "upper")


def picker_data(study: StudyResults) -> dict[str, Any] | None:
    """None if the study has nothing to choose between."""
    rows = pd.read_csv(
        study.folder / "responses.csv",
        dtype=dict.fromkeys((*_LABELS, "measure"), "category"),
        keep_default_na=False,
        na_values=dict.fromkeys(_NUMBERS, ("",)),
    )
    units = rows.groupby("spec", sort=False)["unit"].nunique()
    chosen = study.summary.picker_specs or units.index[units > 1]
    if not (specs := [spec for spec in chosen if spec in units]):
        return None
    rows = rows[rows["spec"].isin(specs)]
    numbers, measures = rows[list(_NUMBERS)].to_numpy(float), rows["measure"].tolist()
    sound = (
        rows[RELIABLE].astype(str).ne("False").to_numpy() if RELIABLE in rows else np.ones(len(rows), bool)
    )
    paths: dict[str, Any] = {}  # spec -> unit -> shock -> variable -> path
    found = sorted(rows.groupby(list(_LABELS)).indices.items(), key=lambda item: item[1][0])
    for (spec, unit, shock, variable), places in found:
        points = [[*map(_rounded, point)] for point in numbers[places].tolist()]
        variables = paths.setdefault(spec, {}).setdefault(unit, {}).setdefault(shock, {})
        variables[variable] = {"measure": measures[places[0]], "points": points}
        if not sound[places].all():
            variables[variable]["reliable"] = int(sound[places].argmin())  # how many points are

    def label(name: str) -> str:
        return study.summary.labels.get(name) or name.replace("_", " ")

    # Lists, since a script would put keys such as "1" first.
    return {
        "band": study.summary.band or "band from lower to upper in responses.csv",
        "simulated": study.simulated,
        "first": min(paths[specs[0]], key=lambda unit: "-" in unit),
        "units": [
            {"code": unit, "name": study.summary.labels.get(unit) or unit_name(unit)}
            for unit in sorted(
                {unit for spec in specs for unit in paths[spec]},
                key=lambda unit: ("-" in unit, unit_name(unit)),
            )
        ],
        "specs": [
            {
                "name": spec,
                "label": label(spec),
                "horizons": study.summary.horizons.get(spec, "Periods"),
                "units": {
                    unit: [
                        {
                            "label": label(shock),
                            "paths": [{"label": label(v), **p} for v, p in variables.items()],
                        }
                        for shock, variables in shocks.items()
                    ]
                    for unit, shocks in paths[spec].items()
                },
            }
            for spec in specs
        ],
    }


def _rounded(value: float) -> float | None:
    if not math.isfinite(value):
        return None
    return int(value) if value.is_integer() else float(f"{value:.4g}")
