"""Our counterpart of each number in the appendix tables, and of the statements in the text."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import pandas as pd

from fiscalflow.panels.panel import Panels
from fiscalflow.periods import quarters_in
from fiscalflow.results.summary import Score
from fiscalflow.studies.reader import BAND, Unavailable
from fiscalflow.studies.score_sheet import Basis, ScoreSheet, overlaps
from fiscalflow.studies.thams.findings import FIGURES, TABLES, Findings, switching_parameters
from fiscalflow.studies.thams.policy_rules import RULES
from fiscalflow.studies.thams.settings import Settings
from fiscalflow.studies.thams.specs import Spec

_COLUMNS = {"Mean": "estimate", "Std. dev.": "sd", "10%": "lower", "Median": "median", "90%": "upper"}
_NEED_NO_LABEL = ("constant", "variance", "active")
_LABELS_SWITCH = (
    "The paper's Spanish regimes seem to swap numbers between draws, so our ordered ones are another "
    "quantity. The rows of table_unlabelled compare them."
)
_SWITCHES = ("switching_variance", "switching_constant", "rule_level")
_CHOICES = {
    "var": ("lags", "level"),
    "monetary": _SWITCHES,
    "fiscal": (*_SWITCHES, "fiscal_constant", "debt_lag"),
}
"""Settings whose defaults are the paper's, and that no panel note mentions."""


def _cell(findings: Findings, spec: str, name: str, column: str = "estimate", scale: float = 1.0) -> float:
    if column in ("lower", "upper") and findings.settings.rule_level != Settings().rule_level:
        raise Unavailable("the setting 'rule_level' gives other quantiles")
    return scale * float(findings.parameter(spec, name)[column])


def _band(findings: Findings, spec: str, name: str, less: float) -> dict[str, float]:
    return {part: findings.parameter(spec, name)[part] - less for part in BAND}


def _unlabelled(findings: Findings, spec: str, name: str, statistic: str) -> float:
    return findings.unlabelled(spec, name)[statistic]


def _mostly(
    findings: Findings, spec: str, column: str, first: str | None = None, last: str | None = None
) -> float:
    """A mean probability over some quarters, less a half."""
    return float(findings.regime_paths(spec).loc[first:last].get(column, pd.Series()).mean() - 0.5)


Measure = tuple[Any, ...]
"""A function of the findings and a specification, and its further arguments."""

_SHARE: dict[str, Measure] = {"Ricardian draws in percent": (_cell, "ricardian_share", "estimate", 100)}
_LIABILITIES: dict[str, Measure] = {
    "Liabilities after 10 years": (Findings.at, "surplus", "liabilities", 40),
    "Unit-root p-value of liabilities": (_cell, "liabilities_unit_root_p"),
}
_FADES: dict[str, Measure] = {"Surplus after 2.5 years": (Findings.at, "surplus", "surplus", 10)}
_ACTIVE: dict[str, Measure] = {"Share of quarters active less a half": (_mostly, "active")}


def _signs(*names: str, less: float = 0.0) -> dict[str, Measure]:
    ending = f" less {less:g}" if less else ""
    return {f"Sign of {name}{ending}": (_band, name, less) for name in names}


def _in_regime(regime: int) -> dict[str, Measure]:
    return {f"Share of quarters in regime {regime} less a half": (_mostly, f"regime_{regime}")}


_TAYLOR = _signs("alpha_pi_1", "alpha_pi_2", less=1)
_STATEMENTS: dict[str, dict[str, Measure]] = {
    "figure_2": _SHARE | _LIABILITIES | _FADES,
    "figure_3": _LIABILITIES
    | {
        "Non-Ricardian draws in percent": (lambda f, spec: 100 - 100 * _cell(f, spec, "ricardian_share"),),
        "Surplus after two quarters": (Findings.at, "surplus", "surplus", 2),
        "Lowest point of the surplus's lower band": (
            lambda f, spec: f.path(spec, "surplus", "surplus")["lower"].min(),
        ),
    },
    "figure_4": _SHARE | _LIABILITIES | _FADES,
    "figure_5": _TAYLOR
    | _signs("alpha_pi_1", "alpha_y_1", "alpha_y_2")
    | _in_regime(2)
    | {
        "Share of the 1970s active less a half": (_mostly, "active", "1970Q1", "1979Q4"),
        "Share of the 1980s active less a half": (_mostly, "active", "1980Q1", "1989Q4"),
    },
    "figure_6": _signs("gamma_b_1", "gamma_b_2", "gamma_g_1", "gamma_g_2", "gamma_y_1", "gamma_y_2")
    | _in_regime(1),
    "figure_7": _TAYLOR | _signs("alpha_y_2") | _ACTIVE,
    "figure_8": _signs("gamma_g_1", "gamma_g_2", "gamma_y_1", "gamma_y_2") | _in_regime(1),
    "figure_9": _signs("alpha_y_1", "alpha_y_2") | _ACTIVE,
    "figure_10": _signs("gamma_b_1", "gamma_b_2", "gamma_g_1", "gamma_y_1", "gamma_y_2") | _in_regime(1),
}


def scores(findings: Findings) -> Iterator[Score]:
    yield _inflation_gap(findings.panels)
    for exhibit, (kind, episode) in (FIGURES | TABLES).items():
        spec = findings.shown(kind, episode)
        sheet = ScoreSheet(partial(_basis, findings, exhibit, spec))
        for item, (read, *arguments) in (_STATEMENTS.get(exhibit) or _table_cells(kind)).items():
            labelled = episode == "spain" and kind != "var" and arguments[0] not in _NEED_NO_LABEL
            cause = _LABELS_SWITCH if labelled else ""
            sheet.add(
                exhibit, item, spec.name, partial(read, findings), *arguments, cause=cause, same=not labelled
            )
        yield from sheet.scores
    for spec in (findings.shown(kind, "spain") for kind in ("monetary", "fiscal")):
        sheet = ScoreSheet(partial(_basis, findings, "table_unlabelled", spec))
        for name, statistic in product(switching_parameters(spec.kind), ("Mean", "Std. dev.")):
            item = f"{spec.kind.capitalize()} {name}, {statistic}"
            sheet.add("table_unlabelled", item, spec.name, partial(_unlabelled, findings), name, statistic)
        yield from sheet.scores


def _table_cells(kind: str) -> dict[str, Measure]:
    slopes = [f"{name}_{regime}" for name in RULES[kind].slopes for regime in (1, 2)]
    names = [
        *(["constant"] if kind == "monetary" else []),
        *slopes,
        "variance",
        "p_11",
        "p_12",
        "p_21",
        "p_22",
    ]
    return {
        f"{name}, {header}": (_cell, name, column) for name in names for header, column in _COLUMNS.items()
    }


def _basis(findings: Findings, exhibit: str, spec: Spec, _: str) -> Basis:
    settings, paper_settings, panel = findings.settings, Settings(), findings.panels[spec.panel]
    comparable = overlaps(panel.frame.index, quarters_in(spec.paper_window))
    causes = [note.text for note in panel.remarks]
    for name in _CHOICES[spec.kind]:
        if getattr(settings, name) != getattr(paper_settings, name):
            causes.append(f"The setting '{name}' departs from the paper.")
    if spec.kind != "var":
        causes.append("The paper gives no priors.")
        if exhibit in FIGURES:
            causes.append(f"Our bands hold {settings.rule_level:.0%} of the posterior.")
        if "indistinct" in findings.flags(spec):
            causes.append("Our regimes overlap, and the paper states no rule for numbering them.")
        if settings.regimes != 2:
            comparable = False
            causes.append(f"{settings.regimes} regimes, where the paper has 2.")
    return comparable, causes


def _inflation_gap(panels: Panels) -> Score:
    item = "Spanish less German inflation in 1998-2004"
    frames = panels["inflation"].frames if "inflation" in panels else {}
    if len(frames) == 2:
        gap = (frames["ES"]["inflation"] - frames["DE"]["inflation"]).loc["1998Q1":"2004Q4"].dropna()
        if len(gap):
            return Score("figure_1", item, float(gap.mean()), comparable=len(gap) >= 14)
    return Score("figure_1", item, None, note="It needs 'cpi' for both countries in those years.")
