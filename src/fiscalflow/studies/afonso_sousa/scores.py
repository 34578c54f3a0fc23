"""Our side of each of the paper's statements. What they say is in config/published, and not here."""

import math
from functools import partial
from typing import Any

import pandas as pd

from fiscalflow.geography import unit_name
from fiscalflow.periods import quarters_in
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.summary import Score
from fiscalflow.studies.afonso_sousa.features import LONGEST_TIMING, READ_TO, SPANS, TIMINGS
from fiscalflow.studies.afonso_sousa.panel import data_caveats
from fiscalflow.studies.afonso_sousa.settings import PAPER_WINDOWS, Country, Settings
from fiscalflow.studies.afonso_sousa.specs import FEEDBACK, FIGURES, LABELS, NO_FEEDBACK, SHOCKS
from fiscalflow.studies.afonso_sousa.tables import elasticities
from fiscalflow.studies.reader import BAND, Reader
from fiscalflow.studies.score_sheet import Basis, ScoreSheet, overlaps

_KEYS = ["unit", "spec", "shock", "variable", "feature"]
_NEVER = (
    f"Ours does not do so before quarter {LONGEST_TIMING}, or never has the earlier sign: "
    f"{LONGEST_TIMING} is a stand-in, not a date."
)
Features = dict[tuple[str, ...], dict[str, float]]
"""(country, spec, shock, variable, feature) -> the estimate and its band."""

# (exhibit, country, specification, shock) -> variable.feature. The shock `fiscal` is both together.
_SUBJECTS: dict[tuple[str, str, str, str], str] = {
    ("figure_1", "US", "no_feedback", "spending"): (
        "spending.fade revenue.early revenue.recovery gdp.all gdp.peak prices.all cost_of_debt.all "
        "stock_prices.all house_prices.all house_prices.peak unemployment.all"
    ),
    ("figure_1", "US", "feedback", "spending"): (
        "gdp.gain cost_of_debt.early cost_of_debt.late stock_prices.all house_prices.all unemployment.gain"
    ),
    ("figure_1", "US", "no_feedback", "revenue"): (
        "revenue.fade spending.early spending.late gdp.all gdp.trough prices.all cost_of_debt.all "
        "house_prices.early house_prices.turn house_prices.late stock_prices.early stock_prices.turn "
        "stock_prices.late unemployment.all unemployment.peak"
    ),
    ("figure_1", "US", "feedback", "revenue"): (
        "revenue.early debt.all gdp.early gdp.upturn gdp.late prices.early cost_of_debt.all stock_prices.all "
        "house_prices.all unemployment.early unemployment.peak stock_prices.gain house_prices.gain"
    ),
    ("figure_2", "US", "feedback", "spending"): (
        "spending.share_0 spending.share_20 stock_prices.share_20 house_prices.share_20"
    ),
    ("figure_3", "GB", "no_feedback", "spending"): (
        "spending.late revenue.all gdp.all prices.all cost_of_debt.all cost_of_debt.trough "
        "house_prices.middle house_prices.late stock_prices.early stock_prices.upturn stock_prices.late "
        "unemployment.early unemployment.turn unemployment.late"
    ),
    ("figure_3", "GB", "feedback", "spending"): (
        "revenue.early revenue.fade cost_of_debt.all cost_of_debt.gain gdp.early gdp.upturn prices.early "
        "prices.turn house_prices.all stock_prices.early unemployment.all"
    ),
    ("figure_3", "GB", "no_feedback", "revenue"): (
        "revenue.fade spending.all gdp.early gdp.turn gdp.late prices.all cost_of_debt.early "
        "cost_of_debt.upturn cost_of_debt.late house_prices.all house_prices.peak stock_prices.early "
        "stock_prices.turn stock_prices.late unemployment.all unemployment.trough"
    ),
    ("figure_3", "GB", "feedback", "revenue"): ("cost_of_debt.all"),
    ("figure_4", "GB", "feedback", "spending"): (
        "spending.share_20 stock_prices.share_20 house_prices.share_20"
    ),
    ("figure_4", "GB", "feedback", "revenue"): ("house_prices.share_20 stock_prices.share_20"),
    ("figure_5", "DE", "no_feedback", "spending"): (
        "spending.fade revenue.impact gdp.early gdp.peak gdp.fade prices.all cost_of_debt.all "
        "house_prices.all stock_prices.early stock_prices.fade unemployment.all"
    ),
    ("figure_5", "DE", "feedback", "spending"): (
        "gdp.gain cost_of_debt.all stock_prices.all house_prices.all house_prices.gain"
    ),
    ("figure_5", "DE", "no_feedback", "revenue"): (
        "revenue.fade spending.early spending.recovery gdp.impact gdp.all prices.all cost_of_debt.all "
        "house_prices.middle stock_prices.early stock_prices.turn stock_prices.late unemployment.all "
        "unemployment.trough"
    ),
    ("figure_5", "DE", "feedback", "revenue"): (
        "cost_of_debt.all debt.all house_prices.all stock_prices.all"
    ),
    ("figure_6", "DE", "feedback", "spending"): (
        "spending.share_0 house_prices.share_20 prices.share_20 stock_prices.share_20"
    ),
    ("figure_7", "IT", "feedback", "spending"): (
        "spending.fade gdp.impact gdp.all prices.all cost_of_debt.all house_prices.all house_prices.peak "
        "stock_prices.all stock_prices.trough unemployment.all"
    ),
    ("figure_7", "IT", "feedback", "revenue"): (
        "revenue.fade gdp.early gdp.recovery stock_prices.all house_prices.all cost_of_debt.all "
        "unemployment.all prices.all"
    ),
    **{
        (f"figure_{number}", country, "feedback", shock): "stock_prices.volatility house_prices.volatility"
        for country, number in FIGURES["counterfactuals"].items()
        for shock in SHOCKS
    },
    ("text", "US", "feedback", "spending"): ("gdp.all prices.all unemployment.all"),
    ("text", "US", "feedback", "revenue"): ("prices.all unemployment.all"),
    ("text", "US", "feedback", "fiscal"): ("gdp.gain cost_of_debt.gain"),
    ("text", "GB", "feedback", "spending"): ("gdp.all house_prices.all stock_prices.all prices.all"),
    ("text", "GB", "feedback", "revenue"): (
        "gdp.early gdp.late house_prices.all stock_prices.all prices.all unemployment.all"
    ),
    ("text", "GB", "feedback", "fiscal"): ("gdp.gain cost_of_debt.gain"),
    ("text", "DE", "feedback", "spending"): ("gdp.impact gdp.turn prices.all"),
    ("text", "DE", "feedback", "revenue"): ("gdp.early gdp.late prices.all unemployment.all"),
    ("text", "DE", "feedback", "fiscal"): ("gdp.gain cost_of_debt.gain"),
    ("text", "IT", "feedback", "spending"): ("gdp.turn"),
    ("text", "IT", "feedback", "revenue"): ("gdp.late prices.all"),
    ("text", "IT", "feedback", "fiscal"): ("gdp.gain cost_of_debt.gain"),
}
_FEATURES = {
    **{name: f"sign in quarters {first}-{last}" for name, (first, last) in SPANS.items()},
    "impact": "sign on impact",
    "peak": "quarter of the peak",
    "trough": "quarter of the trough",
    "fade": "quarter in which a rise fades",
    "recovery": "quarter in which a fall fades",
    "turn": "quarter in which it turns negative",
    "upturn": "quarter in which it turns positive",
    "share_0": "percent of variance on impact",
    f"share_{READ_TO}": f"percent of variance at {READ_TO} quarters",
    "volatility": "sign of the volatility added",
    "gain": "sign of the size added by feedback",
}


def scores(reader: Reader[Settings], found: Features) -> list[Score]:
    rows = [
        Score("table_1", f"{country}, {column}", value, comparable=False, note="An input, not an estimate.")
        for (country, column), value in elasticities(reader.settings).set_index("Country").stack().items()
    ]
    for country in PAPER_WINDOWS:
        sheet = ScoreSheet(partial(_basis, reader, country))
        for (exhibit, unit, spec, shock), subjects in _SUBJECTS.items():
            column = unit_name(country) if exhibit == "text" else LABELS[spec].lower()
            for variable, feature in (one.split(".") for one in subjects.split() if unit == country):
                item = f"{LABELS[variable]} after a {shock} shock: {_FEATURES[feature]}, {column}"
                value, cause = _measured(found, country, spec, shock, variable, feature)
                sheet.add(exhibit, item, spec, value, cause=cause)
        rows += sheet.scores
    return rows


def _basis(reader: Reader[Settings], country: Country, _: str) -> Basis:
    comparable = overlaps(reader.frame(country).index, quarters_in(PAPER_WINDOWS[country]))
    return comparable, data_caveats(reader.panels[country])


def features(estimates: Estimates) -> Features:
    if "features" not in estimates.details:
        return {}
    shares = estimates.details["variance_shares"]
    shares = shares[shares["horizon"].isin([0, READ_TO])]
    rows = pd.concat(
        [estimates.details["features"], shares.assign(feature="share_" + shares["horizon"].astype(str))]
    )
    return dict(rows.set_index(_KEYS)[BAND].to_dict("index"))


def _measured(
    found: Features, country: str, spec: str, shock: str, variable: str, feature: str
) -> tuple[Any, str]:
    """A number or a band, and any cause of a gap that is its own."""
    if (country, FEEDBACK.name, SHOCKS[0], variable, "size") not in found:
        return math.nan, ""
    if feature != "gain":
        row = found[country, spec, shock, variable, feature]
        if feature not in TIMINGS:
            return row, ""
        return row["estimate"], _NEVER if row["estimate"] == LONGEST_TIMING else ""
    # How much larger the response is with feedback than without.
    terms = [
        (sign, found[country, model.name, one, variable, "size"])
        for sign, model in ((1, FEEDBACK), (-1, NO_FEEDBACK))
        for one in SHOCKS
        if shock in (one, "fiscal")
    ]
    gain = sum(sign * row["estimate"] for sign, row in terms)
    margin = math.hypot(*((row["upper"] - row["lower"]) / 2 for _, row in terms))
    band = {"estimate": gain, "lower": gain - margin, "upper": gain + margin}
    return band, "The band treats the two models' posteriors as independent."
