"""The specifications: three models on each of the paper's three episodes, and their later windows."""

from dataclasses import dataclass, field, replace
from typing import Literal

from fiscalflow.config.study import Quarters, Window
from fiscalflow.geography import unit_name
from fiscalflow.panels.panel import Panels
from fiscalflow.periods import extended, quarters_in
from fiscalflow.studies.thams.settings import Country, Settings, Windows, years_of

Kind = Literal["var", "monetary", "fiscal"]
Variant = Literal["paper", "public", "latest"]

HISTORY = "german_history"
"""The kind of the warning on a sample of federal flows and interpolated debt."""
ODD_QUARTER = "1990Q4"
"""The federal flows double in it, probably with the East German budget."""

KINDS: tuple[Kind, ...] = ("var", "monetary", "fiscal")
EPISODES: dict[str, Country] = {"germany_early": "DE", "germany_late": "DE", "spain": "ES"}
TITLES = {"var": "Surplus-liabilities VAR", "monetary": "Monetary rule", "fiscal": "Fiscal rule"}


@dataclass(frozen=True)
class Spec:
    """One model on one sample."""

    kind: Kind
    episode: str
    variant: Variant
    settings: Settings = field(compare=False, repr=False)
    inferred_prior: bool = False
    """A rule under the standard normal prior, which was found by looking at the paper's results."""

    @property
    def unit(self) -> Country:
        return EPISODES[self.episode]

    @property
    def name(self) -> str:
        return f"{self.panel}_inferred_prior" if self.inferred_prior else self.panel

    @property
    def panel(self) -> str:
        ending = years_of(self.window) if self.variant == "paper" else f"{self.unit.lower()}_{self.variant}"
        return f"{self.kind}_{ending}"

    @property
    def choices(self) -> str:
        """The panel of the other ways to build a VAR's data from the German history."""
        return f"{self.panel}_choices"

    @property
    def window(self) -> Quarters:
        """The episode's window in the settings. The panel has the quarters that were used."""
        return self._among(self.settings.windows)

    @property
    def paper_window(self) -> Quarters:
        return self._among(Windows())

    def _among(self, windows: Windows) -> Quarters:
        episode = dict(windows)[self.episode]
        return episode.var if self.kind == "var" else episode.rules

    @property
    def excluded(self) -> tuple[Window, ...]:
        """What an extended sample leaves out. A rule also loses quarters whose annual changes reach there."""
        reach = {"var": 0, "monetary": 4, "fiscal": 4 + self.settings.debt_lag}[self.kind]
        windows = self.settings.exclude if self.variant == "latest" else ()
        return tuple(extended(window, "Q", after=reach) for window in windows)

    def years(self, panels: Panels) -> str:
        used = panels[self.panel].frame.index if self.panel in panels else quarters_in(self.window)
        return f"{used[0].year}-{used[-1].year}"

    def sample(self, panels: Panels) -> str:
        """Such as `Germany 1970-1990`."""
        return f"{unit_name(self.unit)} {self.years(panels)}"

    def label(self, panels: Panels) -> str:
        prior = ", prior inferred from the paper's results" if self.inferred_prior else ""
        return f"{TITLES[self.kind]}, {self.sample(panels)}{prior}"


def variants(kind: Kind, episode: str, settings: Settings) -> list[Spec]:
    """An episode's specifications. Only a country's last episode runs on to later data."""
    extends = episode != "germany_early"
    wanted: dict[Variant, bool] = {
        "paper": True,
        "public": extends and settings.public_end is not None,
        "latest": extends and settings.latest,
    }
    chosen = EPISODES[episode] in settings.countries
    return [Spec(kind, episode, variant, settings) for variant, on in wanted.items() if on and chosen]


def all_specs(settings: Settings) -> list[Spec]:
    return [spec for kind in KINDS for episode in EPISODES for spec in variants(kind, episode, settings)]


def built_specs(panels: Panels, settings: Settings, *kinds: Kind) -> list[Spec]:
    """Those that have data, with the rules under the inferred prior last."""
    specs = [spec for spec in all_specs(settings) if spec.panel in panels and spec.kind in (kinds or KINDS)]
    rules = [spec for spec in specs if spec.kind != "var" and spec.variant == "paper"]
    return specs + [replace(spec, inferred_prior=True) for spec in rules if settings.inferred_prior]
