"""Tables that the paper does not print: multipliers, tests, anticipation and the fit of net taxes."""

import pandas as pd

from fiscalflow.studies.blanchard_perotti.panel import VARIABLES
from fiscalflow.studies.blanchard_perotti.results import (
    LABELS,
    QUARTERS,
    Results,
)
from fiscalflow.studies.blanchard_perotti.specification import SHOCKS, TRENDS
from fiscalflow.studies.blanchard_perotti.tables import TREND_NOTE, Content
from fiscalflow.studies.blanchard_perotti.variants import ANTICIPATED


def multipliers(results: Results, suffix: str) -> Content:
    rows = []
    kinds = {"_cumulative": "Cumulative", "_present_value": "Present value"}
    shocks = {"spending": "Spending", "tax": "Net taxes", "adjusted_tax": "Adjusted taxes"}
    for trend, shock, kind in ((t, s, k) for s in shocks for t in TRENDS for k in kinds):
        path = results.path(trend + suffix + kind, shock).reindex(QUARTERS.values())
        labels = {"Trend": trend.upper(), "Instrument": shocks[shock], "Multiplier": kinds[kind]}
        rows.append((labels, dict(zip(QUARTERS, path.itertuples(), strict=True))))
    frame = [
        labels
        | {"Quarter": cell.Index + 1, "Estimate": cell.estimate, "Lower": cell.lower, "Upper": cell.upper}
        for labels, cells in rows
        for cell in cells.values()
    ]
    display = [
        labels
        | {
            k: f"{c.estimate:z.2f} ({c.lower:z.1f}, {c.upper:z.1f})"
            for k, c in cells.items()
            if pd.notna(c.estimate)
        }
        for labels, cells in rows
    ]
    return {
        "frame": pd.DataFrame(frame),
        "display": pd.DataFrame(display),
        "specs": results.specs(suffix),
        "notes": (
            multiplier_note(results),
            f"Quarter 1 is the impact. In brackets: the {results.band('percentile')}.",
            TREND_NOTE,
        ),
    }


def multiplier_note(results: Results) -> str:
    return (
        "GDP's summed response over the instrument's own; present values discount at "
        f"{results.settings.discount_rate:g}% a year. Adjusted taxes leave out the automatic response "
        "to GDP. A ratio stops where its denominator's band reaches zero."
    )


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
