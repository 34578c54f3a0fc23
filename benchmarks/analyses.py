"""What each analysis adds to the fit of the Blanchard-Perotti example. None should add more than the fit."""

from dataclasses import replace

from timing import median_seconds, print_table, verdict

import fiscalflow as ff
from fiscalflow.config.project import WORKFLOW_ROOT

BUDGET = {"debt_ratio": 100, "interest_rate": 3.5, "growth_rate": 4}
TABLES = ("multipliers", "shocks", "history", "adequacy", "lag_choice", "elasticity_curve")


def measure():
    raw = ff.read(WORKFLOW_ROOT / "examples/own_country/series/accounts.csv")
    data = raw.assign(tax=raw["Revenue"] - raw["Transfers"]).div(raw["Deflator"] * raw["Population"], axis=0)
    method = ff.BlanchardPerotti(spending="Purchases", output="GDP", tax_elasticity=1.5)
    result = method.fit(data)
    calls = {
        "fit": lambda: method.fit(data),
        "scenario, with the debt ratio": lambda: result.scenario({"Purchases": [-0.1] * 8}, budget=BUDGET),
        "forecast of 12 quarters": lambda: result.forecast(12),
        # A result keeps the tables that it has worked out, so each call gets a copy that has none.
        **{name: lambda name=name: replace(result, _worked_out={}).to_frame(name) for name in TABLES},
    }
    seconds = median_seconds(calls, budget=2.0)
    fit = seconds.pop("fit")
    rows = [
        [name, f"{time:.3f}", f"{time / fit:.2f}", verdict(time <= fit)] for name, time in seconds.items()
    ]
    print_table(
        ["Analysis", "CPU seconds", "Over the fit's", "Target"], [["fit", f"{fit:.3f}", "", ""], *rows]
    )
