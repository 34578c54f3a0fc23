"""What the paper's text makes a statement about. What it says is in config/published, and not here."""

from dataclasses import dataclass

from fiscalflow.geography import unit_name
from fiscalflow.studies.afonso_sousa.features import READ_TO, SPANS
from fiscalflow.studies.afonso_sousa.specs import LABELS

# (exhibit, country, specification, shock) -> variable.feature. The shock `fiscal` is both together.
_SUBJECTS = {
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
    ("figure_9", "US", "feedback", "spending"): ("stock_prices.volatility house_prices.volatility"),
    ("figure_9", "US", "feedback", "revenue"): ("stock_prices.volatility house_prices.volatility"),
    ("figure_10", "GB", "feedback", "spending"): ("stock_prices.volatility house_prices.volatility"),
    ("figure_10", "GB", "feedback", "revenue"): ("stock_prices.volatility house_prices.volatility"),
    ("figure_11", "DE", "feedback", "spending"): ("stock_prices.volatility house_prices.volatility"),
    ("figure_11", "DE", "feedback", "revenue"): ("stock_prices.volatility house_prices.volatility"),
    ("figure_12", "IT", "feedback", "spending"): ("stock_prices.volatility house_prices.volatility"),
    ("figure_12", "IT", "feedback", "revenue"): ("stock_prices.volatility house_prices.volatility"),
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


@dataclass(frozen=True)
class Statement:
    exhibit: str
    country: str
    spec: str
    shock: str
    variable: str
    feature: str

    @property
    def item(self) -> str:
        column = unit_name(self.country) if self.exhibit == "text" else LABELS[self.spec].lower()
        return f"{LABELS[self.variable]} after a {self.shock} shock: {_FEATURES[self.feature]}, {column}"


STATEMENTS = [
    Statement(*key, *subject.split("."))
    for key, subjects in _SUBJECTS.items()
    for subject in subjects.split()
]
