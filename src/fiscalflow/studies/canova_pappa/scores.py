"""Our counterpart of each published number."""

from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.results.summary import Score
from fiscalflow.studies.canova_pappa.figures import FIGURE_4_CASES, FIGURE_5_STATES
from fiscalflow.studies.canova_pappa.findings import QUANTILES, Findings, among, tax_shares
from fiscalflow.studies.canova_pappa.settings import TAX_KINDS
from fiscalflow.studies.canova_pappa.specs import EURO, SHOCKS, US, VARIANT_LABELS, union_of
from fiscalflow.studies.canova_pappa.tables import TABLE_5_STATES
from fiscalflow.studies.score_sheet import Basis, ScoreSheet, against

_PAPER_PERIODS = {
    "us": pd.period_range("1969", "1995", freq="Y"),
    "euro": pd.period_range("1997Q1", "2003Q3", freq="Q"),
}
_PAPER_SHOCKS = {"us": SHOCKS, "euro": ("G", "T")}
_PAPER_STATISTICS = {"us": tuple(QUANTILES), "euro": ("Median", "Min", "Max")}
_EMPLOYMENT = "The paper does not define this multiplier; ours is percent per 1% impulse."
_EXPANSIONS = (("us", "G"), ("us", "T"), ("euro", "G"))
_UNIFORM = "Uniform rotations with exact zeros in every unit, not the paper's search."


class Sheet(ScoreSheet):
    def __init__(self, findings: Findings) -> None:
        super().__init__(partial(_basis, findings))
        self._search = _UNIFORM if findings.settings.rotations == "uniform" else ""

    def rotated(self, *score: Any, cause: str = "") -> None:
        """Add a number that rests on the rotations, which are a further cause of a gap."""
        self.add(*score, cause=f"{cause} {self._search}".strip())

    def share(self, item: str, spec: str, holds: pd.Series) -> None:
        self.rotated("text", item, spec, holds.mean(), cause="A share of the units with the shock.")


def scores(findings: Findings) -> list[Score]:
    sheet = Sheet(findings)
    for part in (_tables, _figures, _section_4_1, _durations, _sections_4_3_and_4_4):
        part(sheet, findings)
    return sheet.scores


def _basis(findings: Findings, spec: str) -> Basis:
    union = union_of(spec)
    panel = "us" if union is US else "euro"
    if panel not in findings.panels or spec in findings.estimates.skips:
        raise findings.unavailable(spec, panel)
    frames = findings.panels[panel].frames
    prices = "" if "deflator" in frames[union.code] else " the deflator for prices;"
    data = (
        f"{len(frames) - 1} states against 47 unnamed;{prices}" if union is US else "Narrower revenue series;"
    )
    return against(frames[union.code].index, _PAPER_PERIODS[panel], f"{data} revised data.")


def _tables(sheet: Sheet, findings: Findings) -> None:
    for spec, shocks in _PAPER_SHOCKS.items():
        union = union_of(spec).members
        for shock in shocks:
            for statistic in _PAPER_STATISTICS[spec]:
                row, level = f"{union} {statistic.lower()}", QUANTILES[statistic]
                for variable, note in (("output", ""), ("employment", _EMPLOYMENT)):
                    value = findings.by_unit(spec, f"{variable}_multiplier_{shock}").quantile(level)
                    sheet.rotated("table_2", f"{row}, {variable} {shock}", spec, value, cause=note)
                sheet.rotated("table_3", f"{row}, {shock}", spec, findings.peak(spec, shock).quantile(level))
            shares = findings.by_unit(spec, f"price_variance_share_{shock}")
            sheet.rotated("table_4", f"{union} mean, {shock}", spec, shares.mean())
            for statistic in ("Median", *(("25%", "75%") if spec == "us" else ("Min", "Max"))):
                item = f"{union} {statistic.lower()}, {shock}"
                sheet.rotated("table_4", item, spec, shares.quantile(QUANTILES[statistic]))
    taxes = tax_shares(findings.panels)
    for state in (*TABLE_5_STATES, "US"):
        for kind in TAX_KINDS:
            item = f"{'US average' if state == 'US' else state[3:]}, {VARIANT_LABELS[kind].lower()}"
            note = "Mean over the sample; the paper gives no period."
            sheet.add("table_5", item, "us", taxes[kind].get(state, np.nan), cause=note)


def _figures(sheet: Sheet, findings: Findings) -> None:
    causes = {
        US.code: f"The band rests on an assumed variance of {findings.settings.dispersion:g} across states."
    }
    if findings.settings.euro_prior == "us" and "us" in findings.specs:
        causes[EURO.code] = "Under the paper's rule, the US prior outweighs the euro data."

    def score(
        exhibit: str, item: str, spec: str, unit: str, shock: str, at: int | None, of: str = "price"
    ) -> None:
        largest = "Our response of largest size, which may be a dip on impact." if at is None else ""
        cause = f"{largest} {causes.get(unit, '')}".strip()
        sheet.rotated(exhibit, item, spec, findings.at, shock, of, at, unit, cause=cause)

    for exhibit, spec in (("figure_1", "us"), ("figure_2", "euro")):
        for shock in _PAPER_SHOCKS[spec]:
            score(exhibit, f"{shock} shock, price on impact", spec, union_of(spec).code, shock, 0)
            score(exhibit, f"{shock} shock, peak price", spec, union_of(spec).code, shock, None)

    def hump(spec: str) -> pd.Series:
        later = findings.path(spec, "G", "price", "US").loc[1:]
        return later.loc[later["estimate"].idxmax()]

    cause = f"Our highest response after impact. {causes[US.code]}"
    sheet.rotated("figure_1", "G shock, hump in price", "us", hump, cause=cause)
    score("figure_1", "G shock, price after a year", "us", "US", "G", 1)
    for shock in SHOCKS:
        score("figure_1", f"{shock} shock, employment on impact", "us", "US", shock, 0, "employment")
    for shock, state in FIGURE_4_CASES:
        for spec, area in (("us", "state"), ("us_regional_prices", "region")):
            score("figure_4", f"{shock} shock in {state[3:]}, {area}", spec, state, shock, 0)
    for state in FIGURE_5_STATES:
        for kind in TAX_KINDS:
            score("figure_5", f"{state[3:]}, {VARIANT_LABELS[kind].lower()}", f"us_{kind}", state, "T", 0)


def _section_4_1(sheet: Sheet, findings: Findings) -> None:
    def count(spec: str, shocks: str) -> int:
        return int((findings.admits(spec, "pair")[shocks] > 0).sum())

    zeros = f"zeros held to {findings.settings.tolerance:.0%}; the paper gives no tolerance."
    for spec, shock in product(_PAPER_SHOCKS, SHOCKS):
        item = f"{union_of(spec).members} with a {shock} shock"
        sheet.add("text", item, spec, count, shock, cause=f"Pair rotations, one shock at a time, {zeros}")
    both = f"Pair rotations, both at once, {zeros} The count rises with it."
    sheet.add("text", "US states with both G and T shocks", "us", count, "G and T", cause=both)
    for spec, shock, words, low, high in (
        ("us", "G", "above 1", 1, np.inf),
        ("us", "T", "below 1", -np.inf, 1),
        ("us", "BB", "below -1", -np.inf, -1),
        ("us", "BB", "below -5", -np.inf, -5),
        ("euro", "G", "above 1", 1, np.inf),
        ("euro", "T", "above 1", 1, np.inf),
    ):
        within = findings.by_unit(spec, f"output_multiplier_{shock}").between(low, high)
        sheet.share(f"{union_of(spec).members} with a {shock} multiplier {words}", spec, within)
    for shock in ("G", "T"):
        value = findings.by_unit("us_aggregate", f"output_multiplier_{shock}").get("US", np.nan)
        note = "Federal current receipts and expenditure; the paper does not name its series."
        sheet.rotated("text", f"Aggregate US {shock} multiplier", "us_aggregate", value, cause=note)
    for spec, shock in _EXPANSIONS:
        item = f"{union_of(spec).members} where productivity rises after {shock}"
        sheet.share(item, spec, findings.productivity(spec, shock) > 0)


def _durations(sheet: Sheet, findings: Findings) -> None:
    """Section 4.3's counts of how long price responses stay significant."""

    def share(spec: str, shock: str, fewest: int, most: float) -> float:
        return float(findings.significant(spec, shock).between(fewest, most).mean())

    def periods(spec: str, shock: str, unit: str, sign: int) -> float:
        found = findings.significant(spec, shock, sign)
        return float(found.get(unit, np.nan) if unit else found.median())

    score = partial(sheet.rotated, "text", cause="We count the periods whose band excludes zero.")
    for shock, words, *limits in (
        ("G", "never", 0, 0),
        ("G", "for five years or more", 5, np.inf),
        ("T", "for one year", 1, 1),
        ("T", "for five years or more", 5, np.inf),
        ("BB", "for one year", 1, 1),
    ):
        score(f"US states where prices are significant after {shock}: {words}", "us", share, shock, *limits)
    score("Years of significant prices after BB in WV", "us", periods, "BB", "US-WV", 0)
    score("Quarters of significant prices after T in the median country", "euro", periods, "T", "", 0)
    for words, sign, countries in (("significant", 0, ("AT", "IT")), ("lower", -1, ("DE", "IE", "ES"))):
        for country in countries:
            score(f"Quarters of {words} prices after G in {country}", "euro", periods, "G", country, sign)


def _sections_4_3_and_4_4(sheet: Sheet, findings: Findings) -> None:
    for spec, shock in _EXPANSIONS:
        falling = findings.impact(spec, shock) < 0
        sheet.share(f"{union_of(spec).members} where prices fall after {shock}", spec, falling)
    for spec, shocks in _PAPER_SHOCKS.items():
        for shock in shocks:
            humped = findings.peak(spec, shock) != findings.impact(spec, shock)
            sheet.share(f"{union_of(spec).members} where prices peak after impact of {shock}", spec, humped)
    alike = (findings.impact("us", "G") * findings.impact("us", "T")).dropna() > 0
    sheet.share("US states where G and T move prices the same way", "us", alike)
    for country in ("IE", "DE", "FR"):
        peak = findings.peak("euro", "T").get(country, np.nan)
        sheet.rotated("text", f"Peak price response to T in {country}", "euro", peak)
    for spec in _PAPER_SHOCKS:
        frames = findings.panels[spec].frames.values() if spec in findings.panels else ()
        sizes = pd.Series([(f["spending"] / f["gdp"]).mean() for f in frames if "spending" in f], dtype=float)
        item = f"{union_of(spec).members}, spending as a share of GDP"
        sheet.add("text", item, spec, sizes.mean(), cause="The mean across units.")

    def among_falling(shock: str, words: str, spec: str, holds: pd.Series) -> None:
        part = among(holds, findings.by_price_sign("us", shock)["fall"]).mean()
        sheet.rotated("text", f"Of states where prices fall after {shock}: {words}", spec, part)

    regional = "us_regional_prices"
    gap = (findings.impact(regional, "T") - findings.impact("us", "T")).dropna()
    among_falling("G", "regional prices rise", regional, findings.impact(regional, "G") > 0)
    among_falling("T", "regional prices rise or fall less", regional, gap > 0)
    for shock, variable in (("G", "output"), ("T", "output"), ("G", "employment")):
        among_falling(shock, f"{variable} above average", "us", findings.above_average("us", shock, variable))
    among_falling(
        "T", "a sales tax cut raises them", "us_sales_tax", findings.impact("us_sales_tax", "T") > 0
    )
