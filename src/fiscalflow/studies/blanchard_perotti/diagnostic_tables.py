"""Tables that check the model and the data: stability, unit roots, anticipation and net taxes' fit."""

import pandas as pd

from fiscalflow.studies.blanchard_perotti.panel import VARIABLES
from fiscalflow.studies.blanchard_perotti.results import (
    LABELS,
    Results,
)
from fiscalflow.studies.blanchard_perotti.specification import SHOCKS, TRENDS
from fiscalflow.studies.blanchard_perotti.tables import TREND_NOTE, Content
from fiscalflow.studies.blanchard_perotti.variants import ANTICIPATED


def f_tests(results: Results, suffix: str) -> Content:
    rows = [
        {"Trend": trend.upper(), "Test": test, "Restrictions": group["restrictions"].iloc[0]}
        | dict(zip([LABELS[name] for name in VARIABLES], group["p_values"], strict=True))
        for trend in TRENDS
        for test, group in results.detail("f_tests", trend + suffix).groupby("test")
    ]
    note = "P-values of F-tests, by equation. The Chow tests are of the VAR without quarter dependence."
    return {"frame": pd.DataFrame(rows), "specs": results.specs(suffix), "notes": (note, TREND_NOTE)}


def unit_roots(results: Results, suffix: str) -> Content:
    names = LABELS | {"gap": "Net taxes less spending", "relation": "Net taxes on spending"}
    frame = results.detail("unit_roots", "dt" + suffix).drop(columns="spec").replace({"series": names})
    note = (
        f"In logs, with {results.settings.lags} lags. The null is a unit root, or no cointegration. The "
        "three variables have a linear trend, and the two relations a constant."
    )
    frame = frame.set_axis(["Series", "Test", "Statistic", "p-value"], axis=1)
    return {"frame": frame, "decimals": 3, "specs": ("dt" + suffix,), "notes": (note,)}


def anticipation(results: Results, suffix: str) -> Content:
    specs = tuple(f"st{suffix}{variant}" for variant in ANTICIPATED)
    rows = [
        {
            "Expected next quarter": LABELS[shock],
            "a121": results.parameter(spec, "a121")["estimate"],
            "c0": results.parameter(spec, f"c0_{shock}")["estimate"],
            "Standard error": results.parameter(spec, f"c0_{shock}")["sd"],
            "p-value": results.parameter(spec, f"c0_{shock}_p_value")["estimate"],
        }
        for shock in SHOCKS
        for spec in specs
    ]
    note = (
        "c0 is GDP's elasticity to expected policy; a121 is that of net taxes to last quarter's GDP. "
        "Stochastic trend, no quarter dependence, textbook standard errors."
    )
    return {"frame": pd.DataFrame(rows), "decimals": 3, "specs": specs, "notes": (note,)}


def net_tax_fit(results: Results, suffix: str) -> Content:
    index = results.frame("authors").index.intersection(results.frame("definitions").index)
    note = f"Shares of GDP, {index[0]}-{index[-1]}. The gap is between their logs."
    return {"frame": results.detail("net_tax_fit"), "notes": (note,)}
