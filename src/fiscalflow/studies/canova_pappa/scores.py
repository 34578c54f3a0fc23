"""Our counterpart of each published number."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fiscalflow.panels.panel import Panels
from fiscalflow.results.summary import Score
from fiscalflow.studies.canova_pappa.figures import FIGURE_4_CASES, FIGURE_5_STATES
from fiscalflow.studies.canova_pappa.findings import QUANTILES, Findings, among, tax_shares
from fiscalflow.studies.canova_pappa.paper_tables import TABLE_5_STATES
from fiscalflow.studies.canova_pappa.settings import TAX_KINDS, Settings
from fiscalflow.studies.canova_pappa.specs import EURO, SHOCKS, US, VARIANT_LABELS, union_of

_PAPER_PERIODS = {
    "us": pd.period_range("1969", "1995", freq="Y"),
    "euro": pd.period_range("1997Q1", "2003Q3", freq="Q"),
}
_PAPER_SHOCKS = {"us": SHOCKS, "euro": ("G", "T")}
_PAPER_STATISTICS = {"us": tuple(QUANTILES), "euro": ("Median", "Min", "Max")}
_EMPLOYMENT = "The paper does not define this multiplier; ours is percent per 1% impulse."
_SHARE = "A share of the units with the shock."


class _Scorer:
    """Adds to each number the ways in which its specification differs from the paper's."""

    def __init__(self, findings: Findings, panels: Panels, settings: Settings) -> None:
        self.findings, self.panels, self.settings = findings, panels, settings

    def __call__(
        self,
        exhibit: str,
        item: str,
        spec: str,
        value: float | pd.Series,
        note: str = "",
        method: bool = True,
    ) -> Score:
        """`value` is a number, or a row with its band."""
        union = union_of(spec)
        panel = "us" if union.code == "US" else "euro"
        row = value if isinstance(value, pd.Series) else pd.Series({"estimate": value})
        if panel not in self.panels or np.isnan(row["estimate"]):
            skipped = self.findings.estimates.skipped
            reason = skipped.get(spec) or skipped.get(panel) or "not estimated for these units and settings"
            return Score(exhibit, item, None, note=reason, spec=spec)
        frames, paper = self.panels[panel].frames, _PAPER_PERIODS[panel]
        periods = frames[union.code].index
        causes = [note] if note else []
        if method and self.settings.rotations == "uniform":
            causes.append("Uniform rotations with exact zeros in every unit, not the paper's search.")
        if not periods.equals(paper):
            causes.append(f"Other window: {periods[0]}-{periods[-1]}.")
        if panel == "euro":
            causes.append("Narrower revenue series; revised data.")
        else:
            prices = "" if "deflator" in frames["US"] else " the deflator for prices;"
            causes.append(f"{len(frames) - 1} states against 47 unnamed;{prices} revised data.")
        lower, upper = (float(row[end]) if end in row else None for end in ("lower", "upper"))
        comparable = bool(periods.isin(paper).sum() >= len(paper) / 2)
        return Score(exhibit, item, float(row["estimate"]), lower, upper, comparable, " ".join(causes), spec)

    def response(
        self, exhibit: str, item: str, path: tuple[str, str, str, str], horizon: int | None
    ) -> Score:
        """The response of (spec, unit, shock, variable) at a horizon, or else where it is largest."""
        rows = self.findings.estimates.response(*path)
        if rows.empty:
            return self(exhibit, item, path[0], np.nan)
        at = rows["estimate"].abs().idxmax() if horizon is None else horizon
        note = ""
        if path[1] == US.code:
            note = f"The band rests on an assumed variance of {self.settings.dispersion:g} across states."
        elif path[1] == EURO.code and self.settings.euro_prior == "us" and "us" in self.findings.specs:
            note = "Under the paper's rule, the US prior outweighs the euro data."
        return self(exhibit, item, path[0], rows.loc[at], note)


def scores(findings: Findings, panels: Panels, settings: Settings) -> list[Score]:
    score = _Scorer(findings, panels, settings)
    return [
        row
        for part in (_tables, _figures, _section_4_1, _sections_4_3_and_4_4)
        for row in part(score, findings)
    ]


def _tables(score: _Scorer, findings: Findings) -> Iterator[Score]:
    for spec, shocks in _PAPER_SHOCKS.items():
        union = union_of(spec).members
        for shock in shocks:
            for statistic in _PAPER_STATISTICS[spec]:
                row, level = f"{union} {statistic.lower()}", QUANTILES[statistic]
                for variable, note in (("output", ""), ("employment", _EMPLOYMENT)):
                    value = findings.parameter(spec, f"{variable}_multiplier_{shock}").quantile(level)
                    yield score("table_2", f"{row}, {variable} {shock}", spec, value, note)
                yield score("table_3", f"{row}, {shock}", spec, findings.peak(spec, shock).quantile(level))
            shares = findings.parameter(spec, f"price_variance_share_{shock}")
            yield score("table_4", f"{union} mean, {shock}", spec, shares.mean())
            for statistic in ("Median", *(("25%", "75%") if spec == "us" else ("Min", "Max"))):
                item = f"{union} {statistic.lower()}, {shock}"
                yield score("table_4", item, spec, shares.quantile(QUANTILES[statistic]))
    taxes = tax_shares(score.panels)
    for state in (*TABLE_5_STATES, "US"):
        for kind in TAX_KINDS:
            item = f"{'US average' if state == 'US' else state[3:]}, {VARIANT_LABELS[kind].lower()}"
            note = "Mean over the sample; the paper gives no period."
            yield score("table_5", item, "us", taxes[kind].get(state, np.nan), note, method=False)


def _figures(score: _Scorer, findings: Findings) -> Iterator[Score]:
    for exhibit, spec in (("figure_1", "us"), ("figure_2", "euro")):
        for shock in _PAPER_SHOCKS[spec]:
            path = (spec, union_of(spec).code, shock, "price")
            yield score.response(exhibit, f"{shock} shock, price on impact", path, 0)
            yield score.response(exhibit, f"{shock} shock, peak price", path, None)
    yield score.response("figure_1", "G shock, price after a year", ("us", "US", "G", "price"), 1)
    for shock in SHOCKS:
        yield score.response(
            "figure_1", f"{shock} shock, employment on impact", ("us", "US", shock, "employment"), 0
        )
    for shock, state in FIGURE_4_CASES:
        for spec, area in (("us", "state"), ("us_regional_prices", "region")):
            yield score.response(
                "figure_4", f"{shock} shock in {state[3:]}, {area}", (spec, state, shock, "price"), 0
            )
    for state in FIGURE_5_STATES:
        for kind in TAX_KINDS:
            item = f"{state[3:]}, {VARIANT_LABELS[kind].lower()}"
            yield score.response("figure_5", item, (f"us_{kind}", state, "T", "price"), 0)


def _section_4_1(score: _Scorer, findings: Findings) -> Iterator[Score]:
    for spec in _PAPER_SHOCKS:
        shares = findings.admits(spec, "pair")
        margin = f"{score.settings.tolerance:.0%}"
        note = f"Pair rotations, one shock at a time, zeros held to {margin}; the paper gives no tolerance."
        for shock in SHOCKS:
            count = (shares[shock] > 0).sum() if len(shares) else np.nan
            yield score(
                "text", f"{union_of(spec).members} with a {shock} shock", spec, count, note, method=False
            )
        if spec == "us":
            both = (shares["G and T"] > 0).sum() if len(shares) else np.nan
            note = note.replace("one shock at a time", "both at once") + " The count rises with it."
            yield score("text", "US states with both G and T shocks", spec, both, note, method=False)
    for spec, shock, words, low, high in (
        ("us", "G", "above 1", 1, np.inf),
        ("us", "T", "below 1", -np.inf, 1),
        ("us", "BB", "below -1", -np.inf, -1),
        ("us", "BB", "below -5", -np.inf, -5),
        ("euro", "G", "above 1", 1, np.inf),
        ("euro", "T", "above 1", 1, np.inf),
    ):
        share = findings.parameter(spec, f"output_multiplier_{shock}").between(low, high).mean()
        yield score(
            "text", f"{union_of(spec).members} with a {shock} multiplier {words}", spec, share, _SHARE
        )
    for shock in ("G", "T"):
        value = findings.parameter("us_aggregate", f"output_multiplier_{shock}").get("US", np.nan)
        note = "Federal current receipts and expenditure; the paper does not name its series."
        yield score("text", f"Aggregate US {shock} multiplier", "us_aggregate", value, note)
    for spec, shock in (("us", "G"), ("us", "T"), ("euro", "G")):
        item = f"{union_of(spec).members} where productivity rises after {shock}"
        yield score("text", item, spec, (findings.productivity(spec, shock) > 0).mean(), _SHARE)


def _sections_4_3_and_4_4(score: _Scorer, findings: Findings) -> Iterator[Score]:
    for spec, shock in (("us", "G"), ("us", "T"), ("euro", "G")):
        item = f"{union_of(spec).members} where prices fall after {shock}"
        yield score("text", item, spec, (findings.impact(spec, shock) < 0).mean(), _SHARE)
    for shock in SHOCKS:
        humped = findings.peak("us", shock) != findings.impact("us", shock)
        yield score(
            "text", f"US states where prices peak after impact of {shock}", "us", humped.mean(), _SHARE
        )

    for shock in ("G", "T"):
        humped = findings.peak("euro", shock) != findings.impact("euro", shock)
        item = f"Euro countries where prices peak after impact of {shock}"
        yield score("text", item, "euro", humped.mean(), _SHARE)
    alike = (findings.impact("us", "G") * findings.impact("us", "T")).dropna() > 0
    yield score("text", "US states where G and T move prices the same way", "us", alike.mean(), _SHARE)
    for country in ("IE", "DE", "FR"):
        peak = findings.peak("euro", "T").get(country, np.nan)
        yield score("text", f"Peak price response to T in {country}", "euro", peak)
    for spec in _PAPER_SHOCKS:
        frames = score.panels[spec].frames.values() if spec in score.panels else ()
        sizes = pd.Series([(f["spending"] / f["gdp"]).mean() for f in frames if "spending" in f], dtype=float)
        item = f"{union_of(spec).members}, spending as a share of GDP"
        yield score("text", item, spec, sizes.mean(), "The mean across units.", method=False)

    def among_falling(shock: str, words: str, spec: str, holds: pd.Series) -> Score:
        share = among(holds, findings.by_price_sign("us", shock)["fall"]).mean()
        return score("text", f"Of states where prices fall after {shock}: {words}", spec, share)

    regional = "us_regional_prices"
    gap = (findings.impact(regional, "T") - findings.impact("us", "T")).dropna()
    yield among_falling("G", "regional prices rise", regional, findings.impact(regional, "G") > 0)
    yield among_falling("T", "regional prices rise or fall less", regional, gap > 0)
    for shock, variable in (("G", "output"), ("T", "output"), ("G", "employment")):
        yield among_falling(
            shock, f"{variable} above average", "us", findings.above_average("us", shock, variable)
        )
    yield among_falling(
        "T", "a sales tax cut raises them", "us_sales_tax", findings.impact("us_sales_tax", "T") > 0
    )
