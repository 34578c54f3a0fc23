"""Does shrinking predict better? `python validation/europe_split_sample.py ARCHIVE`.

Each decade's multipliers predict those that every country alone has in the other decade.
"""

import sys

import pandas as pd

from fiscalflow.pipeline.panel_stage import build_panels
from fiscalflow.pipeline.series_stage import build_series
from fiscalflow.studies.registry import open_project

HALVES = {"2000-09": slice("2000Q1", "2009Q4"), "2010-19": slice("2010Q1", "2019Q4")}

project = open_project({"data": "archive", "archive": sys.argv[1]})
study = project.study("europe")
frames = build_panels(study, build_series(project, study))["data"].frames
method = study.settings.methods[0].model_copy(update={"horizon": 7, "exclude": (), "root_limit": 2})


def multipliers(window):
    """By horizon and unit: shrunk, and alone."""
    result = method.fit({unit: frame.loc[window, list(method.order)] for unit, frame in frames.items()})
    tables = (result.to_frame(f"{lead}cumulative_multipliers") for lead in ("", "unpooled_"))
    return [table.set_index(["horizon", "unit"])["estimate"] for table in tables]


found, rows = {name: multipliers(window) for name, window in HALVES.items()}, []
for first, second in (list(HALVES), list(HALVES)[::-1]):
    for horizon in (0, 3, 7):
        shrunk, alone, target = (part[horizon] for part in (*found[first], found[second][1]))
        guesses = pd.DataFrame({"alone": alone, "shrunk": shrunk, "average": shrunk["pooled"], "zero": 0.0})
        errors = guesses.sub(target, axis=0).abs().dropna()
        more = {"countries": len(errors), "correlation": alone.corr(target)}
        rows.append({"horizon": horizon, "from": first, **errors.mean(), **more})
print("Mean absolute errors\n", pd.DataFrame(rows).sort_values("horizon").round(2).to_string(index=False))
whole, _ = multipliers(slice("2000Q1", "2019Q4"))
print("The average in 2000-19\n", whole.xs("pooled", level="unit").round(2).to_string())
