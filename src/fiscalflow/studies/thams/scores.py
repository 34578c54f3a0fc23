"""Our counterpart of each number in the appendix tables, and of the statements in the text."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from fiscalflow.panels.panel import Panels
from fiscalflow.periods import quarters_in
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.summary import Score
from fiscalflow.studies.thams.numbering import FIGURES, TABLES
from fiscalflow.studies.thams.policy_rules import RULES
from fiscalflow.studies.thams.settings import Settings
from fiscalflow.studies.thams.specs import Spec, shown_spec, spec_of, why_absent
from fiscalflow.studies.thams.stored_rules import flags_of, regime_paths

Value = tuple[float, ...]
"""An estimate, perhaps with its band. Empty if these settings give none."""

_COLUMNS = {"Mean": "estimate", "Std. dev.": "sd", "10%": "lower", "Median": "median", "90%": "upper"}
_SWITCHES = ("switching_variance", "switching_constant", "rule_level")
_CHOICES = {
    "var": ("lags", "level"),
    "monetary": _SWITCHES,
    "fiscal": (*_SWITCHES, "fiscal_constant", "debt_lag"),
}
"""Settings whose defaults are the paper's, and that no panel note mentions."""


@dataclass(frozen=True)
class _Results:
    estimates: Estimates
    spec: Spec
    parameters: pd.DataFrame

    def cell(self, name: str, column: str = "estimate", scale: float = 1.0) -> Value:
        return (scale * self.parameters.at[name, column],) if name in self.parameters.index else ()

    def band(self, name: str, less: float = 0.0) -> Value:
        return tuple(x - less for column in ("estimate", "lower", "upper") for x in self.cell(name, column))

    def path(self, variable: str) -> pd.DataFrame:
        return self.estimates.response(self.spec.name, self.spec.unit, "surplus", variable)

    def response(self, variable: str, horizon: int) -> Value:
        return tuple(self.path(variable).loc[horizon:horizon, ["estimate", "lower", "upper"]].to_numpy().flat)

    def mostly(self, column: str, first: str | None = None, last: str | None = None) -> Value:
        """A mean probability over some quarters, less a half."""
        values = regime_paths(self.estimates, self.spec).loc[first:last].get(column, pd.Series())
        return (values.mean() - 0.5,) if len(values) else ()


Measure = Callable[[_Results], Value]

_SHARE: dict[str, Measure] = {"Ricardian draws in percent": lambda r: r.cell("ricardian_share", scale=100)}
_LIABILITIES: dict[str, Measure] = {
    "Liabilities after 10 years": lambda r: r.response("liabilities", 40),
    "Unit-root p-value of liabilities": lambda r: r.cell("liabilities_unit_root_p"),
}
_FADES: dict[str, Measure] = {"Surplus after 2.5 years": lambda r: r.response("surplus", 10)}
_ACTIVE: dict[str, Measure] = {"Share of quarters active less a half": lambda r: r.mostly("active")}


def _signs(*names: str, less: float = 0.0) -> dict[str, Measure]:
    ending = f" less {less:g}" if less else ""
    return {f"Sign of {name}{ending}": partial(_Results.band, name=name, less=less) for name in names}


def _mostly(regime: int) -> dict[str, Measure]:
    return {f"Share of quarters in regime {regime} less a half": lambda r: r.mostly(f"regime_{regime}")}


_TAYLOR = _signs("alpha_pi_1", "alpha_pi_2", less=1)
_STATEMENTS: dict[str, dict[str, Measure]] = {
    "figure_2": _SHARE | _LIABILITIES | _FADES,
    "figure_3": _LIABILITIES
    | {
        "Non-Ricardian draws in percent": lambda r: (100 - r.cell("ricardian_share", scale=100)[0],),
        "Surplus after two quarters": lambda r: r.response("surplus", 2),
        "Lowest point of the surplus's lower band": lambda r: (r.path("surplus")["lower"].min(),),
    },
    "figure_4": _SHARE | _LIABILITIES | _FADES,
    "figure_5": _TAYLOR
    | _signs("alpha_pi_1", "alpha_y_1", "alpha_y_2")
    | _mostly(2)
    | {
        "Share of the 1970s active less a half": lambda r: r.mostly("active", "1970Q1", "1979Q4"),
        "Share of the 1980s active less a half": lambda r: r.mostly("active", "1980Q1", "1989Q4"),
    },
    "figure_6": _signs("gamma_b_1", "gamma_b_2", "gamma_g_1", "gamma_g_2", "gamma_y_1", "gamma_y_2")
    | _mostly(1),
    "figure_7": _TAYLOR | _signs("alpha_y_2") | _ACTIVE,
    "figure_8": _signs("gamma_g_1", "gamma_g_2", "gamma_y_1", "gamma_y_2") | _mostly(1),
    "figure_9": _signs("alpha_y_1", "alpha_y_2") | _ACTIVE,
    "figure_10": _signs("gamma_b_1", "gamma_b_2", "gamma_g_1", "gamma_y_1", "gamma_y_2") | _mostly(1),
}


def scores(estimates: Estimates, panels: Panels, settings: Settings) -> Iterator[Score]:
    yield _inflation_gap(panels)
    for exhibit, (kind, episode) in (FIGURES | TABLES).items():
        measures = _STATEMENTS.get(exhibit) or _table_cells(kind)
        spec = shown_spec(kind, episode, panels, settings)
        if spec is None:
            reason = why_absent(spec_of(kind, episode, "paper", settings), panels)
            yield from (Score(exhibit, item, None, note=reason) for item in measures)
            continue
        results = _Results(estimates, spec, estimates.parameter_table(spec.name, spec.unit))
        basis = _basis(exhibit, results, panels, settings)
        for item, measure in measures.items():
            value = dict(zip(("estimate", "lower", "upper"), map(float, measure(results)), strict=False))
            if not value:
                yield Score(exhibit, item, None, note="These settings or quarters do not give it.")
            elif item.endswith("0%") and settings.rule_level != Settings().rule_level:
                yield Score(exhibit, item, None, note="The setting 'rule_level' gives other quantiles.")
            else:
                yield replace(basis, item=item, **value)  # type: ignore[arg-type]


def _table_cells(kind: str) -> dict[str, Measure]:
    slopes = [f"{name}_{regime}" for name in RULES[kind].slopes for regime in (1, 2)]
    names = [*["constant"] * (kind == "monetary"), *slopes, "variance", "p_11", "p_12", "p_21", "p_22"]
    return {
        f"{name}, {header}": partial(_Results.cell, name=name, column=column)
        for name in names
        for header, column in _COLUMNS.items()
    }


def _basis(exhibit: str, results: _Results, panels: Panels, settings: Settings) -> Score:
    """What an exhibit's rows share: whether they can be compared, and the known causes of a difference."""
    spec = results.spec
    paper, panel = quarters_in(spec.paper_window), panels[spec.name]
    shared = len(paper.intersection(panel.frame.index))
    comparable = 2 * shared >= len(paper)
    causes, paper_settings = list(panel.notes), Settings()
    for name in _CHOICES[spec.kind]:
        if getattr(settings, name) != getattr(paper_settings, name):
            causes.append(f"The setting '{name}' departs from the paper.")
    if spec.kind != "var":
        causes.append("The paper gives no priors.")
        if exhibit in FIGURES:
            causes.append(f"Our bands hold {settings.rule_level:.0%} of the posterior.")
        if "indistinct" in flags_of(results.estimates, spec):
            causes.append("Our regimes overlap, and the paper states no rule for numbering them.")
        if settings.regimes != 2:
            comparable = False
            causes.append(f"{settings.regimes} regimes, where the paper has 2.")
    return Score(exhibit, "", None, comparable=comparable, note=" ".join(causes), spec=spec.name)


def _inflation_gap(panels: Panels) -> Score:
    item = "Spanish less German inflation in 1998-2004"
    frames = panels["inflation"].frames if "inflation" in panels else {}
    if len(frames) == 2:
        gap = (frames["ES"]["inflation"] - frames["DE"]["inflation"]).loc["1998Q1":"2004Q4"].dropna()
        if len(gap):
            return Score("figure_1", item, float(gap.mean()), comparable=len(gap) >= 14)
    return Score("figure_1", item, None, note="It needs 'cpi' for both countries in those years.")
