"""Which estimates stand for which of the paper's exhibits. We number the appendix tables in order."""

import math
from dataclasses import replace

import pandas as pd

from fiscalflow.periods import parse_periods
from fiscalflow.studies.reader import Reader, Unavailable
from fiscalflow.studies.thams.policy_rules import RULES
from fiscalflow.studies.thams.settings import Settings
from fiscalflow.studies.thams.specs import EPISODES, HISTORY, Kind, Spec, variants

FIGURES: dict[str, tuple[Kind, str]] = {
    "figure_2": ("var", "germany_early"),
    "figure_3": ("var", "germany_late"),
    "figure_4": ("var", "spain"),
    "figure_5": ("monetary", "germany_early"),
    "figure_6": ("fiscal", "germany_early"),
    "figure_7": ("monetary", "germany_late"),
    "figure_8": ("fiscal", "germany_late"),
    "figure_9": ("monetary", "spain"),
    "figure_10": ("fiscal", "spain"),
}
TABLES = {f"table_a{number}": FIGURES[f"figure_{number + 4}"] for number in range(1, 7)}


class Findings(Reader[Settings]):
    def shown(self, kind: Kind, episode: str) -> Spec:
        """What stands for one of the paper's exhibits: its own window, or else the public one if that ran."""
        found = (spec for spec in variants(kind, episode, self.settings) if spec.variant != "latest")
        own = Spec(kind, episode, "paper", self.settings)
        return next((spec for spec in found if spec.name in self.specs), own)

    def all_shown(self, kind: Kind) -> list[Spec]:
        return [spec for episode in EPISODES if (spec := self.shown(kind, episode)).name in self.specs]

    def unavailable(self, *names: str, otherwise: str = "") -> Unavailable:
        if reason := self.panels.skips.get(names[0]):
            return Unavailable(replace(reason, text=f"{reason.text}. Supply the series to run it"))
        absent = "" if names[0] in self.specs else "its country is not among the setting 'countries'"
        return super().unavailable(*names, otherwise=absent or otherwise)

    def regime_paths(self, spec: str) -> pd.DataFrame:
        """Each quarter's probability of `regime_1`, `regime_2`, ... and of an `active` rule."""
        rows = self.rows("regime_probabilities", spec=spec)
        return rows.set_axis(parse_periods(rows["period"].tolist()))

    def flags(self, spec: Spec) -> list[str]:
        """Such as `mixing` and `empty`; none for a sound rule or a VAR."""
        found = "" if spec.kind == "var" else self.rows("samplers", spec=spec.name)["flags"].item()
        return found.split(", ") if found else []

    def history_caveats(self, specs: list[Spec]) -> list[str]:
        """For a table of many samples, what must be said of those on the German history."""
        return [
            f"{spec.label(self.panels)}. {note.text}"
            for spec in specs
            for note in self.panels[spec.panel].remarks
            if note.kind == HISTORY and not spec.inferred_prior
        ]

    def unlabelled(self, spec: str, parameter: str) -> dict[str, float]:
        """The posterior mean and standard deviation of a parameter in a regime that is picked at random.

        Neither changes if the regimes' numbers are swapped in any of the draws.
        """
        regimes = range(1, self.settings.regimes + 1)
        names = [f"p_{n}{n}" if parameter == "staying" else f"{parameter}_{n}" for n in regimes]
        rows = pd.DataFrame([self.parameter(spec, name) for name in names])
        spread = math.sqrt((rows["sd"] ** 2).mean() + rows["estimate"].var(ddof=0))
        return {"Mean": rows["estimate"].mean(), "Std. dev.": spread}


def switching_parameters(kind: str) -> list[str]:
    return [*RULES[kind].slopes, "staying"]
