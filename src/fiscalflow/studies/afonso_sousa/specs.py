"""The study's variables and specifications."""

from dataclasses import dataclass

from fiscalflow.studies.afonso_sousa.settings import Country, Settings

VARIABLES = (
    "stock_prices",
    "spending",
    "revenue",
    "gdp",
    "prices",
    "cost_of_debt",
    "unemployment",
    "house_prices",
)
WITH_DEBT = (*VARIABLES, "debt")
RATES = ("cost_of_debt", "unemployment", "debt")
"""These are in percent; the other variables are natural logs."""
SHOCKS = ("spending", "revenue")
ASSETS = ("stock_prices", "house_prices")
COLUMN = {name: column for column, name in enumerate(WITH_DEBT)}

FIGURES: dict[str, dict[Country, int]] = {
    "responses": {"US": 1, "GB": 3, "DE": 5, "IT": 7},
    "variance_shares": {"US": 2, "GB": 4, "DE": 6, "IT": 8},
    "counterfactuals": {"US": 9, "GB": 10, "DE": 11, "IT": 12},
}
LABELS = {
    "stock_prices": "Stock prices",
    "spending": "Spending",
    "revenue": "Revenue",
    "gdp": "GDP",
    "prices": "Price level",
    "cost_of_debt": "Cost of debt",
    "unemployment": "Unemployment",
    "house_prices": "House prices",
    "debt": "Debt ratio",
    "feedback": "With debt feedback",
    "no_feedback": "Without debt feedback",
    "latest": "Latest data, with debt feedback",
    "latest_no_feedback": "Latest data, without debt feedback",
}


@dataclass(frozen=True)
class Spec:
    name: str
    latest: bool
    feedback: bool

    def panel(self, country: str) -> str:
        return panel_name(country, self.latest)

    def task(self, country: str) -> str:
        return f"{self.name} ({country})"

    @property
    def variables(self) -> tuple[str, ...]:
        return WITH_DEBT if self.feedback else VARIABLES


FEEDBACK = Spec("feedback", latest=False, feedback=True)
NO_FEEDBACK = Spec("no_feedback", latest=False, feedback=False)
LATEST = Spec("latest", latest=True, feedback=True)
LATEST_NO_FEEDBACK = Spec("latest_no_feedback", latest=True, feedback=False)


def panel_name(country: str, latest: bool) -> str:
    return f"{country}_latest" if latest else country


def chosen_specs(settings: Settings) -> list[Spec]:
    return [FEEDBACK, NO_FEEDBACK, *([LATEST, LATEST_NO_FEEDBACK] if settings.latest else [])]
