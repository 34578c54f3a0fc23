"""The estimates in the words and forms that the exhibits and the summary share."""

import numpy as np

from fiscalflow.studies.beraja.panel import ASSET_PROXY, WAGES_PER_JOB
from fiscalflow.studies.beraja.settings import PAPER_ASSET_RATIO, Settings
from fiscalflow.studies.beraja.transfer_rule import REGRESSIONS, THETAS
from fiscalflow.studies.content import Cell
from fiscalflow.studies.reader import BAND, Reader, Unavailable
from fiscalflow.words import listed

SHOCK_COLUMNS = {
    "_discount_rate": "Discount rate",
    "_two_shocks": "Discount rate and productivity",
    "": "All shocks",
}
ECONOMY_LABELS = {"actual": "with transfers", "no_transfers": "without transfers"}
EFFECT = "without transfers less with"
"""The label of the parameters whose economy is `reduction`."""
STATISTIC_LABELS = {
    "sd": "Standard deviation",
    "skewness": "Skewness",
    "stationary_sd": "Stationary standard deviation",
    "stationary_skewness": "Stationary skewness",
    "long_run_sd": "Long-run standard deviation",
}
THETA_LABELS = dict(zip(THETAS, ("θn", "θw", "θb", "θw+n"), strict=True))
_SUBSTITUTES = {WAGES_PER_JOB: "wages per job", ASSET_PROXY: "a proxy for net worth"}
_ASSET_LABELS = {
    "law_of_motion": "Assets: law of motion",
    "property_income": "Assets: shared by property income each year",
    "personal_income_start": "Assets: first year shared by personal income",
}


def spec_labels(settings: Settings) -> dict[str, str]:
    """Every specification in plain words."""
    return {
        **{spec: regression.label for spec, regression in REGRESSIONS.items()},
        "ols": "Baseline",
        "rule": "Baseline data",
        "latest": "Extended sample",
        "pinned": "Pinned factorisation",
        "channels": "Rigidity channel",
        "measured_ratio": "Asset ratio measured on these data",
        "paper_ratio": f"The paper's calibration: asset ratio {PAPER_ASSET_RATIO:g}",
        "no_asset_response": "Our rule with θb = 0",
        "any_return": "Any determinate budget row",
        "lump_sum": "Two more restrictions, lump-sum",
        "distortionary": "Two more restrictions, distortionary",
        **{spec: _ASSET_LABELS[name] for spec, name in settings.asset_variants.items()},
        **{f"rule_{n}": f"Transfer rule {n}" for n in range(1, len(settings.other_rules) + 1)},
    }


class Findings(Reader[Settings]):
    @property
    def substitutes(self) -> str:
        """The baseline's stand-ins for the paper's series, in words."""
        kinds = {note.kind for note in self.panels["ols"].remarks} if "ols" in self.panels else set()
        return listed(words for kind, words in _SUBSTITUTES.items() if kind in kinds)

    def unavailable(self, *names: str, otherwise: str = "") -> Unavailable:
        """Any specification may have had too few admissible draws, and all rest on the baseline."""
        names = tuple(f"{name}_counterfactual" for name in (*names, "ols"))
        return super().unavailable(*names, otherwise="too few admissible draws have a stationary VAR")

    def band(self, spec: str, parameter: str) -> dict[str, float]:
        return {column: self.value(spec, parameter, column) for column in BAND}

    def text(self, spec: str, parameter: str) -> str:
        """Such as `3.2 [1.5, 22.0]`."""
        estimate, lower, upper = (band := self.band(spec, parameter)).values()
        digits = (
            2
            if parameter.startswith(("skewness", "stationary_skewness", "correlation", "sd_reduction"))
            else 1
        )
        if np.isnan(estimate):
            return "n/a"
        return Cell.banded(band, digits).text if upper - lower > 1e-6 else f"{estimate:z.{digits}f}"

    def cell(self, spec: str, parameter: str, **labels: object) -> Cell:
        return Cell(self.text(spec, parameter), labels | self.band(spec, parameter))

    def share(self, spec: str, parameter: str = "admissible_share") -> str:
        return f"{self.value(spec, parameter):.1%}" if self.has(spec, parameter) else "n/a"

    def simulation_error(self, spec: str) -> str:
        return (
            f"The median standard deviation without transfers, {self.value(spec, 'sd_no_transfers'):.1f}, "
            f"has a simulation error of {self.value(spec, 'simulation_error'):.2f}; more 'draws' lower it."
        )

    def at_other_ratios(self) -> str:
        """The headline at the data's asset ratio and at the paper's, unless that is nearly the baseline's."""
        measured = self.value("ols", "measured_asset_ratio")
        others = {
            "measured_ratio": (measured, "as in these data"),
            "paper_ratio": (PAPER_ASSET_RATIO, "the paper's calibration"),
        }
        return " ".join(
            f"With assets at {ratio:.3g} times transfers, {source}, the change is "
            f"{self.text(spec, 'sd_reduction')}."
            for spec, (ratio, source) in others.items()
            if self.has(spec, "sd_no_transfers")
            and not np.isclose(ratio, self.value("ols", "asset_ratio"), rtol=0.1)
        )
