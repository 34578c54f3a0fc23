"""The responses that the page's script draws for a chosen state or country."""

import csv
import math
from typing import Any

from fiscalflow.geography import unit_name
from fiscalflow.report.study_results import StudyResults

_NUMBERS = ("horizon", "estimate", "lower", "upper")


def picker_data(study: StudyResults) -> dict[str, Any] | None:
    """None if the study has nothing to choose between."""
    paths: dict[str, Any] = {}  # spec -> unit -> shock -> variable -> path
    chosen = study.summary.picker_specs
    with (study.folder / "responses.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            if chosen and row["spec"] not in chosen:
                continue
            variables = (
                paths.setdefault(row["spec"], {}).setdefault(row["unit"], {}).setdefault(row["shock"], {})
            )
            path = variables.setdefault(row["variable"], {"measure": row.get("measure", ""), "points": []})
            path["points"].append([_rounded(row[column]) for column in _NUMBERS])
    specs = [spec for spec in chosen if spec in paths] or [spec for spec in paths if len(paths[spec]) > 1]
    if not specs:
        return None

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


def _rounded(text: str) -> float | None:
    value = float(text or "nan")
    if not math.isfinite(value):
        return None
    return int(value) if value.is_integer() else float(f"{value:.4g}")
