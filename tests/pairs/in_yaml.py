"""A case as a study's file, with its data as amounts."""

import pandas as pd
from pairs.cases import METHODS
from pairs.economy import VARIABLES


def study_of(case, folder):
    frames = {unit: case.amounts(unit) for unit in case.economy.names}
    pd.concat(frames, names=["unit", "period"]).to_csv(folder / "amounts.csv")
    columns = frames[case.economy.names[0]].columns
    # A study knows these from its transforms.
    settings = {
        key: value for key, value in case.settings.items() if key not in ("differenced", "annualised")
    }
    study = {
        "method": case.method.name,
        "units": case.economy.names,
        "files": ["amounts.csv"],
        "variables": {
            name: {"transform": case.transform if name in VARIABLES else "level"} for name in columns
        },
        "settings": settings,
    }
    if case.method in METHODS[:5]:
        study["analyses"] = ["multipliers", "cumulated_responses"][not case.is_fiscal : 1 + case.in_growth]
    if "scenarios" in case:
        study |= {"scenarios": {"Cut": case.plan}, "budget": case.budget}
    if "alternatives" in case:
        study["compare"] = case.compare
        study["robustness"] = {
            name: {"settings": settings} | ({"method": method.name} if method else {})
            for name, (method, settings) in case.alternatives.items()
        }
    return study
