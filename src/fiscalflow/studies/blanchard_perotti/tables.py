"""Tables 1 to 6 and others of responses. Each takes the data's suffix, and returns all but name and title."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from fiscalflow.results.estimates import CORRECTED
from fiscalflow.studies.blanchard_perotti.results import (
    COMPONENT_ROWS,
    LABELS,
    QUARTERS,
    TABLE_ROWS,
    Results,
    Unavailable,
    is_corrected,
)
from fiscalflow.studies.blanchard_perotti.specification import SHOCKS, TRENDS
from fiscalflow.studies.blanchard_perotti.variants import LAGS_KEPT, decades

Content = dict[str, Any]
Row = tuple[dict[str, str], str, str, str]
"""A row's labels, and its specification, shock and variable."""

TREND_NOTE = "DT: deterministic trend. ST: stochastic trend."
NARROW_NOTE = "Under DT, the paper's band is too narrow at long horizons, and others may be."


def _cells(path: pd.DataFrame, paper: pd.DataFrame, horizons: Sequence[int]) -> list[list[str]]:
    """A line of estimates, and one of any corrected values. Each band that excludes zero marks its own."""

    def marks(band: pd.DataFrame, mark: str) -> list[str]:
        clear = [] if band.empty else (band["lower"].to_numpy() > 0) | (band["upper"].to_numpy() < 0)
        return [mark if len(clear) and clear[at] else "" for at in range(len(path))]

    estimate, stars, daggers = path["estimate"].tolist(), marks(path, "*"), marks(paper, "†")
    if not is_corrected(path):
        return [[f"{estimate[at]:z.2f}{stars[at]}{daggers[at]}" for at in horizons]]
    corrected = path[CORRECTED].tolist()
    return [
        [f"{estimate[at]:z.2f}{daggers[at]}" for at in horizons],
        [f"[{corrected[at]:z.2f}{stars[at]}]" for at in horizons],
    ]


def _responses(
    results: Results, rows: Iterable[Row], *notes: str, horizons: bool = True, paper_band: bool = True
) -> Content:
    """Responses at the paper's horizons and at their peak. A row that was skipped is named in a note."""
    numbers, shown, specs, absent = [], [], [], {}
    for labels, spec, shock, variable in rows:
        try:
            path = results.path(spec, shock, variable)
        except Unavailable as reason:
            absent[spec] = reason
            continue
        paper = results.paper_band(spec, shock, variable) if paper_band else pd.DataFrame()
        peak = int(path["estimate"].abs().idxmax())
        columns = (QUARTERS if horizons else {}) | {"Peak": peak}
        at = list(columns.values())
        values = dict(zip(columns, path["estimate"].to_numpy()[at], strict=True)) | {"Peak quarter": peak + 1}
        if is_corrected(path):
            further = (f"{column}, bias-corrected" for column in columns)
            values |= dict(zip(further, path[CORRECTED].to_numpy()[at], strict=True))
        lines = _cells(path, paper, at)
        if not horizons:  # there is room on one line
            lines = [[" ".join(cells) for cells in zip(*lines, strict=True)]]
        lines[0][-1] += f" ({peak + 1})"
        heads = [*list(columns)[:-1], "Peak (quarter)"]
        for names, line in zip((labels, dict.fromkeys(labels, "")), lines, strict=False):
            shown.append(names | dict(zip(heads, line, strict=True)))
        numbers.append(labels | values)
        specs.append(spec)
    if not numbers:
        raise next(iter(absent.values()))
    key = "Dollars per dollar; quarter 1 is the impact."
    key += " In brackets: the response corrected for bias, which the band surrounds." * results.corrected
    key += f" * Zero is outside the {results.band_name}."
    if paper_band:
        key += " † Zero is outside one standard deviation: the paper's rule."
    return {
        "frame": pd.DataFrame(numbers),
        "display": pd.DataFrame(shown),
        "specs": tuple(dict.fromkeys(specs)),
        "notes": (
            key,
            TREND_NOTE,
            NARROW_NOTE,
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
        "Effects within the quarter, in dollars per dollar. c1, c2: of taxes and of spending on GDP. a2: of "
        "spending on taxes, with spending ordered first. b2: of taxes on spending, with taxes first.",
        TREND_NOTE,
        "The t-statistics treat the VAR's residuals as data, as the paper's do. The standard deviation over "
        "draws also allows for estimating the VAR.",
    )
    return {"frame": pd.DataFrame(rows), "decimals": 3, "specs": results.specs(suffix), "notes": notes}


def benchmark(shock: str, results: Results, suffix: str) -> Content:
    return _responses(
        results, _by_shock(suffix, [shock], TABLE_ROWS[shock]), "The shocked variable is ordered first."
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
    note = (
        "GDP's largest response. The dropped years are neither observations nor lags. With lags kept, they "
        "still supply lags, the drift and the mean shares; that peak has no band."
    )
    content = _responses(results, rows, note, horizons=False)
    kept = pd.DataFrame(
        results.peak(spec + LAGS_KEPT, shock) if spec + LAGS_KEPT in results.estimates.specs else {}
        for _, spec, shock, _ in rows
        if spec in content["specs"]
    ).reindex(columns=["estimate", "quarter"])
    content["frame"][["Peak with lags kept", "Its quarter"]] = kept
    content["display"]["With lags kept"] = [
        "" if pd.isna(peak) else f"{peak:z.2f} ({quarter:.0f})" for peak, quarter in kept.to_numpy()
    ]
    return content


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
    return _responses(results, rows, paper_band=False)


def fifties(results: Results, suffix: str) -> Content:
    return _responses(results, _by_shock("_fifties", SHOCKS, ["gdp", *SHOCKS]), paper_band=False)


def defence(results: Results, suffix: str) -> Content:
    kinds = ["defence", "non_defence"]
    return _responses(results, _by_shock("_defence", kinds, ["gdp", *kinds, "tax"]), paper_band=False)
