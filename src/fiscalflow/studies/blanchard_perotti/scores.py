"""Our side of the scorecard: on the authors' series where they are given and reach, else today's accounts."""

from typing import Any

import pandas as pd

from fiscalflow.results.estimates import CORRECTED
from fiscalflow.results.summary import Score
from fiscalflow.studies.blanchard_perotti.findings import (
    COMPONENT_ROWS,
    LABELS,
    QUARTERS,
    TABLE_ROWS,
    Findings,
)
from fiscalflow.studies.blanchard_perotti.panel import VARIABLES
from fiscalflow.studies.blanchard_perotti.specification import SHOCKS, TRENDS
from fiscalflow.studies.reader import Unavailable
from fiscalflow.studies.score_sheet import Basis, ScoreSheet, against

_PAPER = pd.period_range("1960Q1", "1997Q4", freq="Q")
_TODAY = "Today's accounts: data revisions, and substitute net taxes and elasticity."
_LEVEL_OFF = "Under ST the responses level off, which leaves their peak's quarter loosely defined."
_DECADES = ("1960_1969", "1970_1979", "1980_1989", "1990_1997")
_LARGE_CHANGES = {
    "spending": "1948Q2 1948Q4 1949Q1 1949Q2 1950Q4 1951Q1 1951Q2 1951Q3 1951Q4 1952Q2 1967Q1",
    "tax": "1947Q3 1947Q4 1950Q2 1950Q3 1951Q1 1975Q2 1975Q3",
}


class Sheet(ScoreSheet):
    """With the paper's ways of quoting a response."""

    def __init__(self, findings: Findings) -> None:
        super().__init__(self.basis)
        self.findings, self.suffix = findings, "_authors" if "dt_authors" in findings.specs else ""

    def basis(self, spec: str) -> Basis:
        event, panel = self.findings.settings.event, "authors" if self.suffix else "accounts"
        if "_event" in spec and event != "1975Q2":
            return False, [f"Another event: {event}."]
        sample = self.findings.frame(panel).index if panel in self.findings.panels else _PAPER
        return against(sample, _PAPER, "The authors' series." if "_authors" in spec else _TODAY)

    def at(self, spec: str, shock: str, horizon: int | None, variable: str = "gdp") -> pd.Series:
        """Least squares is scored, so it gets the paper's band, or none, in place of the corrected one."""
        row, paper = (
            self.findings.at(spec, shock, variable, horizon),
            self.findings.paper_band(spec, shock, variable),
        )
        if pd.isna(row.get(CORRECTED)):
            return row
        return row[["estimate"]] if paper.empty else paper.loc[row.name]

    def parameter(self, spec: str, name: str) -> Any:
        row = self.findings.parameter(spec, name)
        return row if pd.isna(row.get(CORRECTED)) else row["estimate"]

    def peak_quarter(self, spec: str, shock: str, variable: str = "gdp") -> float:
        return float(self.findings.peak(spec, shock, variable)["quarter"])

    def cell(self, spec: str, table: str, column: str, where: dict[str, str]) -> float:
        return float(self.findings.rows(table, spec=spec, **where)[column].iloc[0])

    def peak(
        self, exhibit: str, row: str, spec: str, shock: str, variable: str = "gdp", cause: str = ""
    ) -> None:
        self.add(exhibit, f"{row}, peak", spec, self.at, shock, None, variable, cause=cause)
        cause = f"{cause} {_LEVEL_OFF}".strip() if spec.startswith("st") else cause
        self.add(exhibit, f"{row}, peak quarter", spec, self.peak_quarter, shock, variable, cause=cause)

    def horizons(self, exhibit: str, row: str, spec: str, shock: str, variable: str, cause: str) -> None:
        for column, at in QUARTERS.items():
            self.add(exhibit, f"{row}, {column.lower()}", spec, self.at, shock, at, variable, cause=cause)


def scores(findings: Findings) -> list[Score]:
    sheet = Sheet(findings)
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


def _large_changes(sheet: Sheet) -> None:
    def change(spec: str, variable: str, quarter: str | None) -> float:
        changes = sheet.findings.changes(spec.removeprefix("dt"), variable)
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


def _tables(sheet: Sheet, trend: str) -> None:
    spec, name = trend + sheet.suffix, trend.upper()
    cause = "The paper does not say where the drift starts." if trend == "st" else ""
    for parameter in ("c1", "c2", "a2", "b2"):
        sheet.add(
            "table_2", f"{name} coefficient, {parameter}", spec, sheet.parameter, parameter, cause=cause
        )
        for label, column in (("t-statistic", "t"), ("p-value", "p")):
            item, where = f"{name} {label}, {parameter}", {"parameter": parameter}
            sheet.add("table_2", item, spec, sheet.cell, "t_statistics", column, where, cause=cause)
    gap = "Our dropped years supply no lags. The paper's seem to: see the table's column with lags kept."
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


def _robustness(sheet: Sheet, trend: str) -> None:
    spec, name = trend + sheet.suffix, trend.upper()
    for variable in VARIABLES:
        item, where = f"Quarter dependence p-value {name}, {LABELS[variable]}", {"test": "Quarter dependence"}
        sheet.add("text", item, spec, sheet.cell, "f_tests", "p_values", where | {"equation": variable})

    def rise(spec: str) -> float:
        other = sheet.at(f"{spec}_no_quarter_dependence", "spending", 0)
        return 100 * (other["estimate"] / sheet.at(spec, "spending", 0)["estimate"] - 1)

    def widening(spec: str, horizons: slice) -> float:
        low, high = (
            sheet.findings.path(f"{spec}_elasticity_{end}", "tax")[horizons] for end in ("low", "high")
        )
        return low["estimate"].min() - high["estimate"].min()

    if trend == "dt":
        item = "DT quarter of spending's peak without quarter dependence"
        sheet.add("text", item, f"{spec}_no_quarter_dependence", sheet.peak_quarter, "spending")
    sheet.add("text", f"{name} percent rise in spending's impact without quarter dependence", spec, rise)
    for label, horizons in (("impact", slice(1)), ("trough", slice(None))):
        sheet.add("figure_6", f"{name} range over the elasticities, {label}", spec, widening, horizons)


def _fifties(sheet: Sheet, trend: str) -> None:
    def ratio(spec: str) -> float:
        output, spending = (
            sheet.findings.path(spec, "episode", name)["estimate"] for name in ("gdp", "spending")
        )
        return output.max() / spending.max()

    sheet.add(
        "figure_9",
        f"{trend.upper()} largest rise in GDP over that in spending",
        f"{trend}_fifties_episode",
        ratio,
    )
    if trend == "st":
        sheet.add("text", "ST non-defence multiplier", "st_defence", sheet.at, "non_defence", None)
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
    sheet.add("text", item, "dt_defence", sheet.parameter, "spending_correlation")
    for kind in ("defence", "non_defence"):
        sheet.add("text", f"DT {LABELS[kind].lower()} multiplier", "dt_defence", sheet.at, kind, None)


def _elasticity(sheet: Sheet) -> None:
    def level(_: str, quarter: str | None) -> float:
        series = sheet.findings.rows("elasticity").set_index("period")["a1"]
        first = _on(series, quarter or "1947Q1")
        return first if quarter else series[:"1997Q4"].mean()

    built = "The default D is constant and fitted to the authors' elasticities, so this is no free test."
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
        sheet.add("text", item, "elasticity", sheet.parameter, parameter, cause=cause)
    sheet.lack("text", "Elasticity of corporate receipts to accruals", "The accounts have no cash receipts.")


def _findings(sheet: Sheet) -> None:
    spec = f"dt{sheet.suffix}"
    sheet.add("text", "Correlation of tax and GDP residuals", spec, sheet.parameter, "tax_output_correlation")
    item = "Correlation of adjusted tax and spending residuals"
    sheet.add("text", item, spec, sheet.parameter, "tax_spending_correlation")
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
            source = spec if variable == "gdp" else f"{spec}_components"
            sheet.add("text", item, source, sheet.at, shock, None, variable)


def _anticipation(sheet: Sheet) -> None:
    spec = f"st{sheet.suffix}_anticipated"
    cause = "We instrument last quarter's policy in the policy equations."
    for shock in SHOCKS:
        for end in ("low", "high"):
            item = f"c0 of {shock}, {end} a121"
            sheet.add("text", item, f"{spec}_{end}", sheet.parameter, f"c0_{shock}", cause=cause)
    sheet.add(
        "figure_7", "GDP in the long run with a121 = 0", f"{spec}_low", sheet.at, "tax", 20, cause=cause
    )
    for when, horizon in (("quarter 0", 0), ("quarter 1", 1), ("the long run", 20)):
        sheet.add("figure_8", f"GDP in {when}", spec, sheet.at, "spending", horizon, cause=cause)
    surprise = sheet.findings.surprise(sheet.suffix)
    for exhibit, shock in zip(("figure_7", "figure_8"), SHOCKS, strict=True):
        sheet.add(exhibit, "GDP in the long run without anticipation", surprise, sheet.at, shock, 19)
    item = "P-value of c0 of spending with a121 = 0.5"
    sheet.add("text", item, f"{spec}_high", sheet.parameter, "c0_spending_p_value", cause=cause)
    for lead in (1, 2):
        item, horizon = f"GDP at lead {lead} of the 1975Q2 dummy", sheet.findings.settings.event_leads - lead
        if horizon < 0:
            sheet.lack("text", item, "The setting 'event_leads' is below 2.")
        else:
            sheet.add("text", item, f"dt{sheet.suffix}_event_leads", sheet.at, "event", horizon)
