"""What the exhibits and the summary read from the estimates, in the paper's terms."""

import numpy as np
import pandas as pd

from fiscalflow.periods import outside
from fiscalflow.results.estimates import CORRECTED
from fiscalflow.studies.blanchard_perotti.panel import US, net_tax_note
from fiscalflow.studies.blanchard_perotti.settings import Settings
from fiscalflow.studies.blanchard_perotti.specification import PAPER_BAND, TRENDS
from fiscalflow.studies.reader import Reader

QUARTERS = {f"Quarter {quarter}": quarter - 1 for quarter in (1, 4, 8, 12, 20)}
"""The tables' columns and their horizons. The paper's first quarter is the impact."""
LABELS = {
    "gdp": "GDP",
    "tax": "Net taxes",
    "spending": "Spending",
    "consumption": "Consumption",
    "investment": "Investment",
    "exports": "Exports",
    "imports": "Imports",
    "sum": "Sum",
    "defence": "Defence",
    "non_defence": "Non-defence",
}
TABLE_ROWS = {"tax": ("gdp", "tax", "spending"), "spending": ("gdp", "spending", "tax")}
COMPONENT_ROWS = ("gdp", "spending", "consumption", "investment", "exports", "imports", "sum")


def both_trends(suffix: str) -> tuple[str, ...]:
    return tuple(trend + suffix for trend in TRENDS)


def is_corrected(path: pd.DataFrame) -> bool:
    return CORRECTED in path and bool(path[CORRECTED].notna().any())


class Findings(Reader[Settings]):
    @property
    def corrected(self) -> bool:
        """Whether bands surround the bias-corrected value, which is then shown beside least squares."""
        return self.settings.bands == CORRECTED

    @property
    def band_name(self) -> str:
        return self._band_name(self.settings.bands)

    @property
    def ratio_band_name(self) -> str:
        return self.band_name if self.corrected else self._band_name("percentile")

    def _band_name(self, kind: str) -> str:
        settings = self.settings
        method = "Monte Carlo" if settings.replication == "monte_carlo" else "bootstrap"
        shape = kind.replace("_", "-") if "_" in kind else f"by {kind}"
        return f"{100 * settings.level:g}% {method} band ({shape}, {settings.draws:,} draws)"

    def path(self, spec: str, shock: str, variable: str = "gdp", unit: str = US) -> pd.DataFrame:
        return super().path(spec, shock, variable, unit)

    def paper_band(self, spec: str, shock: str, variable: str) -> pd.DataFrame:
        """The path with the paper's band. It is empty unless the paper prints this response."""
        return self.estimates.response(spec + PAPER_BAND, US, shock, variable)

    def surprise(self, suffix: str) -> str:
        """What anticipated shocks are compared with: the ST model that likewise lacks quarter dependence."""
        return f"st{suffix}_no_quarter_dependence" if self.settings.quarter_dependence else f"st{suffix}"

    def peak(self, spec: str, shock: str, variable: str = "gdp") -> pd.Series:
        """The least-squares response that is largest in size, with its `quarter`."""
        row = self.at(spec, shock, variable, None)
        return pd.Series({**row, "quarter": row.name + 1})

    def history(self, suffix: str, variable: str) -> pd.Series:
        """The longest series of today's accounts or of the authors', with the excluded quarters blank."""
        panel = "history" if not suffix else "authors" if variable == "tax" else "authors_history"
        series = self.frame(panel)[variable]
        return series.where(outside(series.index, self.settings.exclude))

    def changes(self, suffix: str, variable: str) -> pd.Series:
        return np.log(self.history(suffix, variable)).diff()

    def history_notes(self, suffix: str) -> list[str]:
        if suffix:
            return self.panels["authors"].notes
        return [net_tax_note(self.settings), *self.panels["history"].notes]
