"""Tables 1 to 6 and others of responses. Each takes the data's suffix, and returns all but name and title."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from fiscalflow.studies.blanchard_perotti.results import (
    COMPONENT_ROWS,
    LABELS,
    QUARTERS,
    TABLE_ROWS,
    Results,
    Unavailable,
)
from fiscalflow.studies.blanchard_perotti.specification import SHOCKS, TRENDS
from fiscalflow.studies.blanchard_perotti.variants import decades

Content = dict[str, Any]
Row = tuple[dict[str, str], str, str, str]
"""A row's labels, and its specification, shock and variable."""

TREND_NOTE = "DT: deterministic trend. ST: stochastic trend."


def _starred(cell: pd.Series) -> str:
    return f"{cell['estimate']:z.2f}" + ("*" if cell["lower"] > 0 or cell["upper"] < 0 else "")


def _responses(results: Results, rows: Iterable[Row], *notes: str, horizons: bool = True) -> Content:
    """Responses at the paper's horizons and at their peak. A row that was skipped is named in a note."""
    numbers, shown, specs, absent = [], [], [], {}
    for labels, spec, shock, variable in rows:
        try:
            path, peak = results.path(spec, shock, variable), results.peak(spec, shock, variable)
        except Unavailable as reason:
            absent[spec] = reason
            continue
        cells = {column: path.loc[horizon] for column, horizon in QUARTERS.items() if horizons}
        values = {column: cell["estimate"] for column, cell in cells.items()}
        numbers.append(labels | values | {"Peak": peak["estimate"], "Peak quarter": peak["quarter"]})
        texts = {column: _starred(cell) for column, cell in cells.items()}
        shown.append(labels | texts | {"Peak (quarter)": f"{_starred(peak)} ({peak['quarter']})"})
        specs.append(spec)
    if not numbers:
        raise next(iter(absent.values()))
    key = f"Dollars per dollar; quarter 1 is the impact. * Zero is outside the {results.band_name}."
    if results.settings.band != "sd":
        key += " The paper's band is the setting 'band: sd'."
    return {
        "frame": pd.DataFrame(numbers),
        "display": pd.DataFrame(shown),
        "specs": tuple(dict.fromkeys(specs)),
        "notes": (
            key,
            TREND_NOTE,
            *notes,
            *(f"Not estimated: '{spec}' ({why})." for spec, why in absent.items()),
        ),
    }


def _by_shock(suffix: str, shocks: Sequence[str], variables: Sequence[str]) -> list[Row]:
    return [
        (
            {"Trend": trend.upper(), "Shock": LABELS[shock], "Response": LABELS[name]},
            trend + suffix,
            shock,
            name,
        )
        for shock in shocks
        for trend in TRENDS
        for name in variables
    ]


def large_changes(results: Results, suffix: str) -> Content:
    rows = []
    for variable in ("spending", "tax"):
        changes = results.changes(suffix, variable)
        sd, label = changes.std(), LABELS[variable]
        rows.append((label, "Standard deviation", f"{changes.index[1]}-{changes.index[-1]}", sd))
        size = changes.abs() / sd
        for name, chosen in (("Above 3 sd", size > 3), ("2 to 3 sd", (size > 2) & (size <= 3))):
            rows += [(label, name, str(quarter), change) for quarter, change in changes[chosen].items()]
    frame = pd.DataFrame(rows, columns=["Series", "Size", "Quarter", "Change"])
    note = "Quarterly changes in the log of the real series per head, above two standard deviations."
    return {"frame": frame, "decimals": 3, "notes": (note, *results.history_notes(suffix))}


def contemporaneous(results: Results, suffix: str) -> Content:
    rows = []
    for trend, spec in zip(TRENDS, results.specs(suffix), strict=True):
        tests = results.detail("t_statistics", spec).set_index("parameter")
        fitted = pd.DataFrame({name: results.parameter(spec, name) for name in tests.index}).T
        lines = {"Coefficient": fitted["estimate"], "t-statistic": tests["t"], "p-value": tests["p"]}
        lines["Standard deviation over draws"] = fitted["sd"]
        rows += [{"Trend": trend.upper(), "Statistic": name, **line} for name, line in lines.items()]
    notes = (
        "Dollars per dollar within the quarter. c1, c2: taxes and spending on GDP. a2: spending on taxes, "
        f"with spending first. b2: taxes on spending, with taxes first. {TREND_NOTE}",
        "The t-statistics treat the VAR's residuals as data, as the paper's do. The standard deviation over "
        "draws also allows for estimating the VAR.",
    )
    return {"frame": pd.DataFrame(rows), "decimals": 3, "specs": results.specs(suffix), "notes": notes}


def benchmark(shock: str, results: Results, suffix: str) -> Content:
    return _responses(
        results, _by_shock(suffix, [shock], TABLE_ROWS[shock]), "The shocked variable is first."
    )


def stability(results: Results, suffix: str) -> Content:
    periods = decades(results.frame("authors" if suffix else "accounts").index)
    rows = [
        (
            {"Trend": trend.upper(), "Shock": LABELS[shock], "Without": years.replace("_", "-")},
            f"{trend}{suffix}_without_{years}",
            shock,
            "gdp",
        )
        for shock in SHOCKS
        for trend in TRENDS
        for years in periods
    ]
    return _responses(results, rows, "GDP's largest response. No lag reaches across the gap.", horizons=False)


def components(results: Results, suffix: str) -> Content:
    note = (
        "GDP and spending are from the three-variable VAR. Sum: the components, less imports; it has no band."
    )
    return _responses(results, _by_shock(suffix + "_components", SHOCKS, COMPONENT_ROWS), note)


def alternatives(results: Results, suffix: str) -> Content:
    shift = results.settings.elasticity_shift
    variants = {
        "": "Benchmark",
        "_ordered_second": "Ordered second",
        "_no_quarter_dependence": "No quarter dependence",
        "_cointegrated": "Cointegrated",
        "_elasticity_low": f"Elasticity less {shift:g}",
        "_elasticity_high": f"Elasticity plus {shift:g}",
    }
    rows = [
        ({"Trend": trend.upper(), "Shock": LABELS[shock], "Variant": label}, spec, shock, "gdp")
        for shock in SHOCKS
        for trend in TRENDS
        for variant, label in variants.items()
        if (spec := trend + suffix + variant) in results.estimates.specs or not variant
    ]
    return _responses(results, rows)


def fifties(results: Results, suffix: str) -> Content:
    return _responses(results, _by_shock("_fifties", SHOCKS, ["gdp", *SHOCKS]))


def defence(results: Results, suffix: str) -> Content:
    kinds = ["defence", "non_defence"]
    return _responses(results, _by_shock("_defence", kinds, ["gdp", *kinds, "tax"]))
