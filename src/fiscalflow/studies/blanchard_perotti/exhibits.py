"""Every exhibit. A plain name shows today's accounts; `_authors` and `_latest` show those data."""

from collections.abc import Callable, Iterator
from functools import partial

from fiscalflow.exhibits.records import Exhibit
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.studies.blanchard_perotti import figures, tables
from fiscalflow.studies.blanchard_perotti.findings import Findings
from fiscalflow.studies.blanchard_perotti.settings import Settings
from fiscalflow.studies.blanchard_perotti.specification import SOURCES, TAX_EFFECT
from fiscalflow.studies.content import Content, exhibit

_TODAY, _BOTH, _ALL = ("",), ("", "_authors"), tuple(SOURCES)
_COMBINED = ()  # one exhibit, which names its data itself
_WITHOUT_TAX_EFFECTS = ("table_4", "figure_5", "table_unit_roots", "table_f_tests")


def exhibits(estimates: Estimates, panels: Panels, settings: Settings) -> Iterator[Exhibit]:
    findings = Findings(estimates, panels, settings)
    available = {"": True, "_authors": "authors" in panels, "_latest": "latest" in panels}
    for name, title, content, suffixes in _contents(settings):
        for suffix in (suffix for suffix in suffixes or _TODAY if available[suffix]):
            heading = f"{title}: {SOURCES[suffix]}" if suffixes else title
            unrelated = (TAX_EFFECT,) if name in _WITHOUT_TAX_EFFECTS else ()
            yield exhibit(name + suffix, heading, content, findings, suffix, unrelated=unrelated)


def _contents(settings: Settings) -> list[tuple[str, str, Callable[..., Content], tuple[str, ...]]]:
    event = f"Response to the {settings.event or 'event'} dummy"
    foreseen = "Response of output to an anticipated {} shock, ST"
    return [
        ("table_1", "Large changes in net taxes and spending", tables.large_changes, _BOTH),
        ("table_2", "Contemporaneous coefficients", tables.contemporaneous, _ALL),
        ("table_3", "Responses to tax shocks", partial(tables.benchmark, "tax"), _ALL),
        ("table_4", "Responses to spending shocks", partial(tables.benchmark, "spending"), _ALL),
        ("table_5", "Stability of the responses", tables.stability, _BOTH),
        ("table_6", "Responses of GDP's components", tables.components, _BOTH),
        ("figure_1", "Net taxes and spending, shares of GDP", figures.shares, _COMBINED),
        ("figure_2", "Log net taxes less log spending", figures.budget_gap, _COMBINED),
        ("figure_3", "Response to a tax shock", partial(figures.benchmark, "tax"), _ALL),
        ("figure_4", event, partial(figures.event, False), _BOTH),
        ("figure_4_leads", f"{event}, with leads", partial(figures.event, True), _BOTH),
        ("figure_5", "Response to a spending shock", partial(figures.benchmark, "spending"), _ALL),
        ("figure_6", "Response to a tax shock under alternative elasticities", figures.elasticities, _BOTH),
        ("figure_7", foreseen.format("tax"), partial(figures.anticipated, "tax"), _BOTH),
        ("figure_8", foreseen.format("spending"), partial(figures.anticipated, "spending"), _BOTH),
        ("figure_9", "Response to the dummies of the early 1950s", figures.episode, _TODAY),
        (
            "table_net_tax_fit",
            "How today's net taxes track the authors' series",
            tables.net_tax_fit,
            _COMBINED,
        ),
        ("figure_elasticity", "The output elasticity of net taxes", figures.elasticity_series, _COMBINED),
        ("table_unit_roots", "Unit-root and cointegration tests", tables.unit_roots, _BOTH),
        ("table_f_tests", "Tests of stability and of quarter dependence", tables.f_tests, _BOTH),
        ("table_robustness", "GDP's response under other assumptions", tables.alternatives, _BOTH),
        ("table_anticipation", "Effects of expected policy on GDP", tables.anticipation, _BOTH),
        ("table_fifties", "Responses with the 1950s in the sample", tables.fifties, _TODAY),
        ("table_defence", "Defence and non-defence spending", tables.defence, _TODAY),
        ("table_multipliers", "Cumulative and present-value multipliers", tables.multipliers, _ALL),
        ("figure_multipliers", "Cumulative and present-value multipliers", figures.multipliers, _ALL),
        (
            "figure_tax_multiplier",
            "The tax multiplier by assumed elasticity",
            figures.elasticity_curve,
            _BOTH,
        ),
    ]
