"""Our side of the scorecard: on the authors' series where they are given and reach, else today's accounts."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from fiscalflow.report.summary import Score
from fiscalflow.studies.blanchard_perotti.panel import VARIABLES
from fiscalflow.studies.blanchard_perotti.results import (
    COMPONENT_ROWS,
    LABELS,
    QUARTERS,
    TABLE_ROWS,
    Results,
    Unavailable,
)
from fiscalflow.studies.blanchard_perotti.specification import SHOCKS, TRENDS

_PAPER = pd.period_range("1960Q1", "1997Q4", freq="Q")
_TODAY = "Today's accounts: data revisions, and substitute net taxes and elasticity."
_DECADES = ("1960_1969", "1970_1979", "1980_1989", "1990_1997")
_LARGE_CHANGES = {
    "spending": "1948Q2 1948Q4 1949Q1 1949Q2 1950Q4 1951Q1 1951Q2 1951Q3 1951Q4 1952Q2 1967Q1",
    "tax": "1947Q3 1947Q4 1950Q2 1950Q3 1951Q1 1975Q2 1975Q3",
}


class _Sheet:
    """Collects scores. Each number is computed at once, and one that is unavailable gets the reason."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.suffix = "_authors" if "dt_authors" in results.estimates.specs else ""
        self.scores: list[Score] = []
        panel = "authors" if self.suffix else "accounts"
        self.sample = results.panels[panel].frame.index if panel in results.panels else _PAPER

    def add(
        self, exhibit: str, item: str, spec: str, read: Callable[..., Any], *arguments: Any, cause: str = ""
    ) -> None:
        """Score `read(spec, *arguments)`: a number, or a row with an estimate and its band."""
        try:
            value = read(spec, *arguments)
        except Unavailable as reason:
            self.scores.append(Score(exhibit, item, None, note=f"Not estimated: {reason}.", spec=spec))
            return
        numbers = (
            value[["estimate", "lower", "upper"]] if isinstance(value, pd.Series) else [value] + [None] * 2
        )
        estimate, lower, upper = (None if pd.isna(number) else float(number) for number in numbers)
        window = "" if self.sample.equals(_PAPER) else f"Other window: {self.sample[0]}-{self.sample[-1]}."
        note = " ".join(
            filter(None, ["The authors' series." if "_authors" in spec else _TODAY, window, cause])
        )
        if item.endswith("peak quarter") and spec.startswith("st"):
            note += " Under ST the responses level off, which leaves their peak's quarter loosely defined."
        comparable = 2 * len(self.sample.intersection(_PAPER)) >= len(_PAPER)
        self.scores.append(Score(exhibit, item, estimate, lower, upper, comparable, note, spec))

    def at(self, spec: str, shock: str, horizon: int, variable: str = "gdp") -> pd.Series:
        return self.results.path(spec, shock, variable).loc[horizon]

    def peak_quarter(self, spec: str, shock: str, variable: str = "gdp") -> float:
        return float(self.results.peak(spec, shock, variable)["quarter"])

    def cell(self, spec: str, detail: str, column: str, where: dict[str, str]) -> float:
        rows = self.results.detail(detail, spec)
        rows = rows[(rows[list(where)] == pd.Series(where)).all(axis=1)]
        if rows.empty:
            raise Unavailable(f"the sample allows no test of {', '.join(where.values())}")
        return float(rows[column].iloc[0])

    def peak(
        self, exhibit: str, row: str, spec: str, shock: str, variable: str = "gdp", cause: str = ""
    ) -> None:
        self.add(exhibit, f"{row}, peak", spec, self.results.peak, shock, variable, cause=cause)
        self.add(exhibit, f"{row}, peak quarter", spec, self.peak_quarter, shock, variable, cause=cause)

    def horizons(self, exhibit: str, row: str, spec: str, shock: str, variable: str, cause: str) -> None:
        for column, horizon in QUARTERS.items():
            self.add(
                exhibit, f"{row}, {column.lower()}", spec, self.at, shock, horizon, variable, cause=cause
            )


def scores(results: Results) -> list[Score]:
    sheet = _Sheet(results)
    _large_changes(sheet)
    for trend in TRENDS:
        _tables(sheet, trend)
        _robustness(sheet, trend)
        _fifties(sheet, trend)
    _elasticity(sheet)
    _findings(sheet)
    _anticipation(sheet)
    return sheet.scores


def _on(series: pd.Series, quarter: str) -> float:
    if quarter not in series.dropna().index.astype(str):
        raise Unavailable(f"the data do not have {quarter}")
    return float(series[quarter])


def _large_changes(sheet: _Sheet) -> None:
    def change(spec: str, variable: str, quarter: str | None) -> float:
        changes = sheet.results.changes(spec.removeprefix("dt"), variable)
        return changes.std() if quarter is None else _on(changes, quarter)

    for variable, quarters in _LARGE_CHANGES.items():
        for quarter in (None, *quarters.split()):
            early = variable == "tax" and (quarter or "") < "1960"
            cause = "The authors' net taxes are not available before 1960." if early else ""
            item = f"{LABELS[variable]} {quarter or 'standard deviation'}"
            sheet.add(
                "table_1",
                item,
                "dt" if early else f"dt{sheet.suffix}",
                change,
                variable,
                quarter,
                cause=cause,
            )


def _tables(sheet: _Sheet, trend: str) -> None:
    spec, name = trend + sheet.suffix, trend.upper()
    cause = "The paper does not say where the drift starts." if trend == "st" else ""
    for parameter in ("c1", "c2", "a2", "b2"):
        sheet.add(
            "table_2",
            f"{name} coefficient, {parameter}",
            spec,
            sheet.results.parameter,
            parameter,
            cause=cause,
        )
        for label, column in (("t-statistic", "t"), ("p-value", "p")):
            item, where = f"{name} {label}, {parameter}", {"parameter": parameter}
            sheet.add("table_2", item, spec, sheet.cell, "t_statistics", column, where, cause=cause)
    gap = "We use no lag across the gap; the paper does not say how it treats the gap."
    parts = "The components are today's: data revisions."
    for exhibit, shock in zip(("table_3", "table_4"), SHOCKS, strict=True):
        for variable in TABLE_ROWS[shock]:
            sheet.horizons(exhibit, f"{name} {LABELS[variable]}", spec, shock, variable, cause)
        sheet.peak(exhibit, f"{name} GDP", spec, shock, cause=cause)
        for years in _DECADES:
            row = f"{name} {shock} shock without {years.replace('_', '-')}"
            sheet.peak("table_5", row, f"{spec}_without_{years}", shock, cause=gap)
        for variable in COMPONENT_ROWS:
            row, why = f"{name} {shock} shock: {LABELS[variable]}", cause if variable in VARIABLES else parts
            sheet.horizons("table_6", row, f"{spec}_components", shock, variable, why)
            sheet.peak("table_6", row, f"{spec}_components", shock, variable, why)
    sheet.peak("figure_4", f"{name} GDP", f"{spec}_event", "event")


def _robustness(sheet: _Sheet, trend: str) -> None:
    spec, name = trend + sheet.suffix, trend.upper()
    for variable in VARIABLES:
        item, where = f"Quarter dependence p-value {name}, {LABELS[variable]}", {"test": "Quarter dependence"}
        sheet.add("text", item, spec, sheet.cell, "f_tests", "p_values", where | {"equation": variable})

    def rise(spec: str) -> float:
        other = sheet.at(f"{spec}_no_quarter_dependence", "spending", 0)
        return 100 * (other["estimate"] / sheet.at(spec, "spending", 0)["estimate"] - 1)

    def widening(spec: str, horizons: slice) -> float:
        low, high = (
            sheet.results.path(f"{spec}_elasticity_{end}", "tax")[horizons] for end in ("low", "high")
        )
        return low["estimate"].min() - high["estimate"].min()

    sheet.add("text", f"{name} percent rise in spending's impact without quarter dependence", spec, rise)
    for label, horizons in (("impact", slice(1)), ("trough", slice(None))):
        sheet.add("figure_6", f"{name} range over the elasticities, {label}", spec, widening, horizons)


def _fifties(sheet: _Sheet, trend: str) -> None:
    def ratio(spec: str) -> float:
        output, spending = (
            sheet.results.path(spec, "episode", name)["estimate"] for name in ("gdp", "spending")
        )
        return output.max() / spending.max()

    sheet.add(
        "figure_9",
        f"{trend.upper()} largest rise in GDP over that in spending",
        f"{trend}_fifties_episode",
        ratio,
    )
    if trend == "st":
        sheet.add("text", "ST non-defence multiplier", "st_defence", sheet.results.peak, "non_defence")
        return
    sheet.add(
        "text",
        "DT GDP 20 quarters after a spending shock with the 1950s",
        "dt_fifties",
        sheet.at,
        "spending",
        19,
    )
    item = "Correlation of defence and non-defence shocks"
    sheet.add("text", item, "dt_defence", sheet.results.parameter, "spending_correlation")
    for kind in ("defence", "non_defence"):
        sheet.add("text", f"DT {LABELS[kind].lower()} multiplier", "dt_defence", sheet.results.peak, kind)


def _elasticity(sheet: _Sheet) -> None:
    def level(_: str, quarter: str | None) -> float:
        series = sheet.results.detail("elasticity").set_index("period")["a1"]
        return _on(series, quarter) if quarter else series[:"1997Q4"].mean()

    built = "D is constant, and backed out of the authors' elasticity series."
    for quarter in ("1947Q1", "1960Q1", "1997Q4", None):
        sheet.add(
            "text", f"Elasticity a1 in {quarter or '1947-1997'}", "elasticity", level, quarter, cause=built
        )
    factory = "All factory employees stand in for production workers."
    for item, parameter, cause in (
        ("Elasticity a1 in 1960-1997", "a1", built),
        ("Lagged elasticity a121", "a121", built),
        ("Elasticity H of employment to output", "employment_to_output", factory),
        ("Elasticity F of earnings to employment", "earnings_to_employment", factory),
        ("Elasticity of profits to output", "profits_to_output", ""),
    ):
        sheet.add("text", item, "elasticity", sheet.results.parameter, parameter, cause=cause)
    sheet.scores.append(
        Score(
            "text",
            "Elasticity of corporate receipts to accruals",
            None,
            note="The accounts have no cash receipts.",
        )
    )


def _findings(sheet: _Sheet) -> None:
    spec, results = f"dt{sheet.suffix}", sheet.results
    sheet.add(
        "text", "Correlation of tax and GDP residuals", spec, results.parameter, "tax_output_correlation"
    )
    item = "Correlation of adjusted tax and spending residuals"
    sheet.add("text", item, spec, results.parameter, "tax_spending_correlation")
    item, where = "Unit-root p-value of taxes less spending", {"series": "gap", "test": "Dickey-Fuller"}
    sheet.add(
        "text", item, spec, sheet.cell, "unit_roots", "p", where, cause="The paper does not give its lags."
    )
    for variable, years in (("tax", "1980"), ("spending", "1970"), ("spending", "1980"), ("gdp", "1970")):
        item = f"DT Chow p-value of the {variable} equation in the {years}s"
        where = {"test": f"Chow, {years}-{int(years) + 9}", "equation": variable}
        sheet.add("text", item, spec, sheet.cell, "f_tests", "p_values", where)
    for shock in SHOCKS:
        for variable in ("gdp", "consumption", "investment"):
            item = f"Sign of the peak after a {shock} rise, {LABELS[variable]}"
            sheet.add("text", item, spec + "_components" * (variable != "gdp"), results.peak, shock, variable)


def _anticipation(sheet: _Sheet) -> None:
    spec = f"st{sheet.suffix}_anticipated"
    cause = "We instrument last quarter's policy in the policy equations."
    for shock in SHOCKS:
        for end in ("low", "high"):
            item = f"c0 of {shock}, {end} a121"
            sheet.add("text", item, f"{spec}_{end}", sheet.results.parameter, f"c0_{shock}", cause=cause)
    sheet.add(
        "figure_7", "GDP in the long run with a121 = 0", f"{spec}_low", sheet.at, "tax", 20, cause=cause
    )
    for horizon in (0, 1):
        sheet.add("figure_8", f"GDP in quarter {horizon}", spec, sheet.at, "spending", horizon, cause=cause)
    for lead in (1, 2):
        item, horizon = f"GDP at lead {lead} of the 1975Q2 dummy", sheet.results.settings.event_leads - lead
        if horizon < 0:
            sheet.scores.append(Score("text", item, None, note="The setting 'event_leads' is below 2."))
        else:
            sheet.add("text", item, f"dt{sheet.suffix}_event_leads", sheet.at, "event", horizon)
