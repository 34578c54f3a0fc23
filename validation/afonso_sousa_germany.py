"""Write the file that runs Afonso and Sousa's German window on the federal budget's flows.

    python validation/afonso_sousa_germany.py ARCHIVE INTEREST.csv OUT.csv

INTEREST.csv holds `gov_interest_nsa`, which is modelled. See docs/studies/afonso_sousa.md.
"""

import sys
from pathlib import Path

import pandas as pd

from fiscalflow.panels.frequency import between_year_ends
from fiscalflow.periods import parse_periods

RENAMED = {
    "central_revenue_nsa": "gov_revenue_nsa",
    "central_expenditure_nsa": "gov_expenditure_nsa",
    "historical_gdp": "gdp",
    "historical_gdp_deflator": "gdp_deflator",
    "gov_interest_nsa": "gov_interest_nsa",
}


def german_rows(archive: Path, interest: Path) -> pd.DataFrame:
    """Federal debt is interpolated to 2000, and grows with general government's quarterly debt after it."""
    files = (archive / "series/germany_history.csv", archive / "series/countries.csv", interest)
    rows = pd.concat(pd.read_csv(file, dtype={"period": str}) for file in files).query("unit == 'DE'")

    def series(name: str) -> pd.Series:
        own = rows[rows["variable"] == name]
        return own["value"].set_axis(parse_periods(own["period"].tolist()))

    federal, general = between_year_ends(series("federal_debt_year_end")), series("gov_debt")
    last = federal.index[-1]
    debt = pd.concat([federal, general[last + 1 :] * federal[last] / general[last]])
    columns = {new: series(old) for old, new in RENAMED.items()} | {"gov_debt": debt}
    wide = pd.DataFrame(columns).dropna().rename_axis("period")
    return wide.reset_index().melt("period").assign(unit="DE")[["unit", "period", "variable", "value"]]


if __name__ == "__main__":
    german_rows(Path(sys.argv[1]), Path(sys.argv[2])).to_csv(sys.argv[3], index=False)
