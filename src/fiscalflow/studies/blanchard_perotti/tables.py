"""The tables. Each takes the suffix that names the data."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

import pandas as pd

from fiscalflow.exhibits.wording import peak_of
from fiscalflow.results.estimates import CORRECTED
from fiscalflow.studies.blanchard_perotti.findings import (
    COMPONENT_ROWS,
    LABELS,
    QUARTERS,
    TABLE_ROWS,
    Findings,
    both_trends,
    is_corrected,
)
from fiscalflow.studies.blanchard_perotti.panel import VARIABLES
from fiscalflow.studies.blanchard_perotti.specification import SHOCKS, TRENDS
from fiscalflow.studies.blanchard_perotti.variants import ANTICIPATED, LAGS_KEPT, decades
from fiscalflow.studies.content import Cell, Content, long_table, table
from fiscalflow.studies.reader import Unavailable

Row = tuple[dict[str, str], str, str, str]
"""A row's labels, and its specification, shock and variable."""

INSTRUMENTS = {"spending": "Spending", "tax": "Net taxes", "adjusted_tax": "Adjusted taxes"}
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
    findings: Findings, rows: Iterable[Row], *notes: str, horizons: bool = True, paper_band: bool = True
) -> Content:
    """Responses at the paper's horizons and at their peak. A row that was skipped is named in a note."""
    numbers, shown, specs, absent = [], [], [], {}
    for labels, spec, shock, variable in rows:
        try:
            path = findings.path(spec, shock, variable)
        except Unavailable as reason:
            absent[spec] = reason
            continue
        paper = findings.paper_band(spec, shock, variable) if paper_band else pd.DataFrame()
        peak = int(peak_of(path).name)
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
    if findings.corrected:
        key += " In brackets: the response corrected for bias, which the band surrounds."
    key += f" * Zero is outside the {findings.band_name}."
    if paper_band:
        key += " † Zero is outside one standard deviation: the paper's rule."
    return table(
        numbers,
        key,
        TREND_NOTE,
        NARROW_NOTE,
        *notes,
        *(f"Not estimated: '{spec}' ({why})." for spec, why in absent.items()),
        display=pd.DataFrame(shown),
        specs=tuple(dict.fromkeys(specs)),
    )


def _rows(shocks: Sequence[str], heading: str, cases: Mapping[str, tuple[str, str]]) -> list[Row]:
    """For each shock and trend. `cases` has the words under `heading` -> a suffix and a variable."""
    return [
        ({"Trend": trend.upper(), "Shock": LABELS[shock], heading: words}, trend + suffix, shock, variable)
        for shock, trend in product(shocks, TRENDS)
        for words, (suffix, variable) in cases.items()
    ]


def _by_shock(suffix: str, shocks: Sequence[str], variables: Sequence[str]) -> list[Row]:
    return _rows(shocks, "Response", {LABELS[name]: (suffix, name) for name in variables})


def large_changes(findings: Findings, suffix: str) -> Content:
    rows = []
    for variable in ("spending", "tax"):
        changes = findings.changes(suffix, variable)
        sd, label = changes.std(), LABELS[variable]
        rows.append((label, "Standard deviation", f"{changes.index[1]}-{changes.index[-1]}", sd))
        size = changes.abs() / sd
        for name, chosen in (("Above 3 sd", size > 3), ("2 to 3 sd", (size > 2) & (size <= 3))):
            rows += [(label, name, str(quarter), change) for quarter, change in changes[chosen].items()]
    panels = ("authors", "authors_history") if suffix else ("history",)
    frame = pd.DataFrame(rows, columns=["Series", "Size", "Quarter", "Change"])
    note = "Quarterly changes in the log of the real series per head, above two standard deviations."
    return table(frame, note, *findings.history_notes(suffix), panels=panels, decimals=3)


def contemporaneous(findings: Findings, suffix: str) -> Content:
    rows = []
    for trend, spec in zip(TRENDS, both_trends(suffix), strict=True):
        tests = findings.rows("t_statistics", spec=spec).set_index("parameter")
        fitted = pd.DataFrame({name: findings.parameter(spec, name) for name in tests.index}).T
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
    return table(rows, *notes, decimals=3, specs=both_trends(suffix))


def benchmark(shock: str, findings: Findings, suffix: str) -> Content:
    return _responses(
        findings, _by_shock(suffix, [shock], TABLE_ROWS[shock]), "The shocked variable is ordered first."
    )


def stability(findings: Findings, suffix: str) -> Content:
    periods = decades(findings.frame("authors" if suffix else "accounts").index)
    cases = {years.replace("_", "-"): (f"{suffix}_without_{years}", "gdp") for years in periods}
    rows = _rows(SHOCKS, "Without", cases)
    note = (
        "GDP's largest response. The dropped years are neither observations nor lags. With lags kept, they "
        "still supply lags, the drift and the mean shares; that peak has no band."
    )
    content = _responses(findings, rows, note, horizons=False)
    kept = pd.DataFrame(
        findings.peak(spec + LAGS_KEPT, shock) if spec + LAGS_KEPT in findings.specs else {}
        for _, spec, shock, _ in rows
        if spec in content["specs"]
    ).reindex(columns=["estimate", "quarter"])
    content["frame"][["Peak with lags kept", "Its quarter"]] = kept
    content["display"]["With lags kept"] = [
        "" if pd.isna(peak) else f"{peak:z.2f} ({quarter:.0f})" for peak, quarter in kept.to_numpy()
    ]
    return content


def components(findings: Findings, suffix: str) -> Content:
    note = (
        "GDP and spending are from the three-variable VAR. Sum: the components, less imports; it has no band."
    )
    return _responses(findings, _by_shock(suffix + "_components", SHOCKS, COMPONENT_ROWS), note)


def alternatives(findings: Findings, suffix: str) -> Content:
    shift = findings.settings.elasticity_shift
    variants = {
        "": "Benchmark",
        "_ordered_second": "Ordered second",
        "_no_quarter_dependence": "No quarter dependence",
        "_cointegrated": "Cointegrated",
        "_elasticity_low": f"Elasticity less {shift:g}",
        "_elasticity_high": f"Elasticity plus {shift:g}",
    }
    every = _rows(
        SHOCKS, "Variant", {label: (suffix + variant, "gdp") for variant, label in variants.items()}
    )
    rows = [row for row in every if row[1] in (*findings.specs, *both_trends(suffix))]
    return _responses(findings, rows, paper_band=False)


def fifties(findings: Findings, suffix: str) -> Content:
    return _responses(findings, _by_shock("_fifties", SHOCKS, ["gdp", *SHOCKS]), paper_band=False)


def defence(findings: Findings, suffix: str) -> Content:
    kinds = ["defence", "non_defence"]
    return _responses(findings, _by_shock("_defence", kinds, ["gdp", *kinds, "tax"]), paper_band=False)


def f_tests(findings: Findings, suffix: str) -> Content:
    rows = [
        {"Trend": trend.upper(), "Test": test, "Restrictions": group["restrictions"].iloc[0]}
        | dict(zip([LABELS[name] for name in VARIABLES], group["p_values"], strict=True))
        for trend in TRENDS
        for test, group in findings.rows("f_tests", spec=trend + suffix).groupby("test")
    ]
    note = "P-values of F-tests, by equation. The Chow tests are of the VAR without quarter dependence."
    return table(rows, note, TREND_NOTE, specs=both_trends(suffix))


def unit_roots(findings: Findings, suffix: str) -> Content:
    names = LABELS | {"gap": "Net taxes less spending", "relation": "Net taxes on spending"}
    frame = findings.rows("unit_roots", spec="dt" + suffix).drop(columns="spec").replace({"series": names})
    note = (
        f"In logs, with {findings.settings.lags} lags. The null is a unit root, or no cointegration. The "
        "three variables have a linear trend, and the two relations a constant."
    )
    frame = frame.set_axis(["Series", "Test", "Statistic", "p-value"], axis=1)
    return table(frame, note, decimals=3, specs=("dt" + suffix,))


def anticipation(findings: Findings, suffix: str) -> Content:
    specs = tuple(f"st{suffix}{variant}" for variant in ANTICIPATED)
    rows = [
        {
            "Expected next quarter": LABELS[shock],
            "a121": findings.parameter(spec, "a121")["estimate"],
            "c0": findings.parameter(spec, f"c0_{shock}")["estimate"],
            "Standard error": findings.parameter(spec, f"c0_{shock}")["sd"],
            "p-value": findings.parameter(spec, f"c0_{shock}_p_value")["estimate"],
        }
        for shock in SHOCKS
        for spec in specs
    ]
    note = (
        "c0 is GDP's elasticity to expected policy; a121 is that of net taxes to last quarter's GDP. "
        "Stochastic trend, no quarter dependence, textbook standard errors."
    )
    return table(rows, note, decimals=3, specs=specs)


def net_tax_fit(findings: Findings, suffix: str) -> Content:
    index = findings.frame("authors").index.intersection(findings.frame("definitions").index)
    note = f"Shares of GDP, {index[0]}-{index[-1]}. The gap is between their logs."
    return table(findings.rows("net_tax_fit"), note, panels=("authors", "definitions"))


def multipliers(findings: Findings, suffix: str) -> Content:
    def cell(row: Any) -> Cell:
        numbers = {"Quarter": row.Index + 1, "Estimate": row.estimate, "Lower": row.lower, "Upper": row.upper}
        corrected = {"Bias-corrected": row.bias_corrected} if findings.corrected else {}
        inside = f" [{row.bias_corrected:z.2f}]" if corrected else ""
        text = f"{row.estimate:z.2f}{inside} ({row.lower:z.1f}, {row.upper:z.1f})"
        return Cell(text if pd.notna(row.estimate) else "", numbers | corrected)

    rows = []
    kinds = {"_cumulative": "Cumulative", "_present_value": "Present value"}
    for shock, trend, kind in product(INSTRUMENTS, TRENDS, kinds):
        path = findings.path(trend + suffix + kind, shock).reindex(QUARTERS.values())
        labels = {"Trend": trend.upper(), "Instrument": INSTRUMENTS[shock], "Multiplier": kinds[kind]}
        rows.append((labels, dict(zip(QUARTERS, map(cell, path.itertuples()), strict=True))))
    inside = " In square brackets: the multiplier corrected for bias." if findings.corrected else ""
    key = f"Quarter 1 is the impact.{inside} In round brackets: the {findings.ratio_band_name}."
    notes = (multiplier_note(findings), key, TREND_NOTE)
    return long_table(rows, *notes, specs=both_trends(suffix))


def multiplier_note(findings: Findings) -> str:
    return (
        "GDP's summed response over the instrument's own; present values discount at "
        f"{findings.settings.discount_rate:g}% a year. Adjusted taxes leave out the automatic response "
        "to GDP. A ratio stops where its denominator's band reaches zero."
    )
