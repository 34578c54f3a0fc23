"""Reading the study's estimates back, for its exhibits and its summary."""

import numpy as np
import pandas as pd

from fiscalflow.results.estimates import Estimates
from fiscalflow.studies.beraja.settings import PAPER_ASSET_RATIO, Settings
from fiscalflow.studies.beraja.transfer_rule import REGRESSIONS, THETAS

BAND = ["estimate", "lower", "upper"]
SHOCK_COLUMNS = {
    "_discount_rate": "Discount rate",
    "_two_shocks": "Discount rate and productivity",
    "": "All shocks",
}
ECONOMY_LABELS = {"actual": "with transfers", "no_transfers": "without transfers"}
STATISTIC_LABELS = {
    "sd": "Standard deviation",
    "skewness": "Skewness",
    "stationary_sd": "Stationary standard deviation",
    "stationary_skewness": "Stationary skewness",
    "long_run_sd": "Long-run standard deviation",
}
THETA_LABELS = dict(zip(THETAS, ("θn", "θw", "θb", "θw+n"), strict=True))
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


class Results:
    def __init__(self, estimates: Estimates, settings: Settings) -> None:
        self.estimates, self.settings = estimates, settings
        pooled = estimates.parameters[estimates.parameters["unit"] == "US"]
        self._rows = {(row["spec"], row["parameter"]): row for row in pooled.to_dict("records")}
        self.band_name = f"{100 * settings.level:g}% posterior band"

    def has(self, spec: str, parameter: str) -> bool:
        return (spec, parameter) in self._rows

    def value(self, spec: str, parameter: str, column: str = "estimate") -> float:
        """NaN if it was not estimated."""
        return float(self._rows.get((spec, parameter), {}).get(column, np.nan))

    def band(self, spec: str, parameter: str) -> dict[str, float]:
        return {column: self.value(spec, parameter, column) for column in BAND}

    def text(self, spec: str, parameter: str) -> str:
        """Such as `3.2 [1.5, 22.0]`."""
        estimate, lower, upper = self.band(spec, parameter).values()
        digits = 2 if parameter.startswith(("skewness", "stationary_skewness", "correlation")) else 1
        if np.isnan(estimate):
            return "n/a"
        return f"{estimate:z.{digits}f}" + (
            f" [{lower:z.{digits}f}, {upper:z.{digits}f}]" if upper - lower > 1e-6 else ""
        )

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
            f"With assets at {ratio:.3g} times transfers, {source}, the standard deviation without transfers "
            f"is {self.text(spec, 'sd_no_transfers')}."
            for spec, (ratio, source) in others.items()
            if self.has(spec, "sd_no_transfers")
            and not np.isclose(ratio, self.value("ols", "asset_ratio"), rtol=0.1)
        )

    def why_absent(self, spec: str) -> str:
        skipped = self.estimates.skipped
        found = (skipped.get(name) for name in (spec, f"{spec}_counterfactual", "ols", "ols_counterfactual"))
        return next(filter(None, found), "")

    def gains(self, spec: str) -> pd.DataFrame:
        rows = self.estimates.parameters
        return rows[(rows["spec"] == spec) & (rows["parameter"] == "employment_gain")].set_index("unit")
