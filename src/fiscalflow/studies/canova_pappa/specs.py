"""The specifications, and the names that they share."""

from dataclasses import dataclass
from typing import Literal

from fiscalflow.notes import Note
from fiscalflow.panels.panel import Panels
from fiscalflow.studies.canova_pappa.settings import TAX_KINDS, Settings

VARIABLES = ("price", "output", "employment", "revenue", "spending")
PRICE, OUTPUT, EMPLOYMENT, REVENUE, SPENDING = range(5)
SHOCKS = ("G", "BB", "T")
EXPANSIONS = ("G", "T")
IMPULSES = {"G": SPENDING, "BB": SPENDING, "T": REVENUE}
"""The variable that each shock is scaled to move by 1%."""
DISPERSION, US_PRIOR = "dispersion", "US prior"
"""Topics of notes: the band of the average price response, and the euro average's prior."""
TRIES_AT_ESTIMATE = {"uniform": 20_000, "pair": 100_000}

VARIANT_LABELS = {
    "pair": "The paper's pair rotations",
    "uniform": "Uniform rotations",
    "shares": "Fiscal variables as shares of GDP",
    "unscaled": "Output and employment unscaled",
    "growth": "Growth rates, cumulated",
    "deflator": "Product deflator",
    "two_lags": "Two lags",
    "purged_union": "Purged of union fiscal variables",
    "purged_region": "Purged of regional fiscal variables",
    "from_1977": "From 1977",
    "from_1999": "Without 1997-98",
    "regional_prices": "Regional prices",
    "sales_tax": "Sales tax",
    "income_tax": "Income tax",
    "corporate_tax": "Corporate tax",
    "aggregate": "The nation as one economy",
}
_EURO_VARIANTS = ("shares", "unscaled", "growth", "deflator", "purged_union", "from_1999")


@dataclass(frozen=True)
class Union:
    code: str
    members: str
    period: str
    periods_a_year: int

    @property
    def in_sentence(self) -> str:
        return self.members.replace("Euro", "euro")


US = Union("US", "US states", "year", 1)
EURO = Union("EA", "Euro countries", "quarter", 4)


@dataclass(frozen=True)
class Spec:
    panel: str
    union: Union
    rotations: Literal["uniform", "pair"]
    horizon: int
    variant: str = ""

    @property
    def name(self) -> str:
        return f"{self.panel}_{self.variant}" if self.variant else self.panel

    @property
    def label(self) -> str:
        """Its name in words."""
        kind = "newest data" if "latest" in self.panel else VARIANT_LABELS.get(self.variant, "")
        return self.union.members + (f", {kind[0].lower()}{kind[1:]}" if kind else "")

    @property
    def shocks(self) -> tuple[str, ...]:
        return ("T",) if self.variant in TAX_KINDS else SHOCKS

    @property
    def on_baseline_data(self) -> bool:
        return self.variant in ("", "pair", "uniform")

    @property
    def supplement(self) -> str | None:
        """The further panel that it needs."""
        if self.variant in TAX_KINDS:
            return self.variant
        return "federal" if self.union is US and self.variant in ("purged_union", "aggregate") else None

    def units(self, panels: Panels) -> list[str]:
        if self.variant == "aggregate":
            return [self.union.code]
        panel = self.variant if self.variant in TAX_KINDS else self.panel
        return [unit for unit in panels[panel].frames if unit != self.union.code]


def all_specs(settings: Settings) -> list[Spec]:
    """The US ones come first, since they give the euro ones their prior."""
    other: Literal["uniform", "pair"] = "pair" if settings.rotations == "uniform" else "uniform"
    us_variants = [*(variant for variant in settings.variants if variant != "from_1999"), "aggregate"]
    euro_variants = [variant for variant in settings.variants if variant in _EURO_VARIANTS]
    specs = []
    for members, union, horizon, panel, latest, variants in (
        (settings.chosen_states, US, settings.us_horizon, "us", "latest", us_variants),
        (settings.countries, EURO, settings.euro_horizon, "euro", "euro_latest", euro_variants),
    ):
        if members:
            specs += [
                Spec(panel, union, settings.rotations, horizon),
                Spec(panel, union, other, horizon, other),
            ]
            specs += [
                Spec(panel, union, settings.rotations, horizon, name) for name in dict.fromkeys(variants)
            ]
            specs += [Spec(latest, union, settings.rotations, horizon)] if settings.latest else []
    return specs


def missing_data(spec: Spec, panels: Panels) -> Note | None:
    """Why the specification cannot run on these panels, if it cannot."""
    for panel in (spec.panel, spec.supplement):
        if panel in panels.skips:
            return panels.skips[panel]
    if spec.variant == "deflator" and "deflator" not in panels[spec.panel].frames[spec.union.code]:
        text = f"series 'cpi' of the states is not in use, so spec '{spec.panel}' already has the deflator"
        return Note.lacking(text, [("cpi", unit) for unit in panels[spec.panel].frames])
    return None


def union_of(spec_name: str) -> Union:
    return EURO if spec_name.startswith("euro") else US
