"""A rough check of Thams's fiscal results for Germany 1970-90, on the annual Macrohistory database.

    python validation/thams_annual.py FILE

FILE is a CSV file with the database's columns iso, year, revenue, expenditure, debtgdp, gdp and cpi. Revenue
and expenditure are narrower than general government's, and real growth is that of GDP over consumer prices.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from fiscalflow.models.bands import quantile_band
from fiscalflow.models.signs.sampler import acceptance_share
from fiscalflow.models.switching.checks import diagnose
from fiscalflow.models.switching.posterior import pooled, sample_switching
from fiscalflow.models.var import fit_var
from fiscalflow.studies.thams.policy_rules import RULES
from fiscalflow.studies.thams.settings import Settings
from fiscalflow.studies.thams.surplus_var import RICARDIAN
from fiscalflow.studies.thams.switching_rules import switching_rule

YEARS = slice(1970, 1990)


def main() -> None:
    parser = argparse.ArgumentParser(description="An annual check of Germany 1970-90.")
    parser.add_argument("file", type=Path)
    data = pd.read_csv(parser.parse_args().file).query("iso == 'DEU'").set_index("year")
    rng = np.random.default_rng(1)

    ratios = 100 * np.column_stack(
        [data.eval("(revenue - expenditure) / gdp").loc[YEARS], data["debtgdp"].loc[YEARS]]
    )
    for lags in (1, 2):
        share = acceptance_share(fit_var(ratios, lags), RICARDIAN.restrictions(RICARDIAN.order), rng)
        print(f"Ricardian share, VAR({lags}): {share:.1%}")

    levels = data.assign(
        spending=data["expenditure"], output=data.eval("gdp / cpi"), debt=data.eval("debtgdp * gdp")
    )
    growth = 100 * levels[["revenue", "spending", "output", "debt"]].pct_change()
    for lag in (0, 1):  # a quarter's lag lies between the two
        frame = growth.assign(debt=growth["debt"].shift(lag)).loc[YEARS]
        model, names = switching_rule("fiscal", Settings()).rule(frame), list(RULES["fiscal"].slopes)
        diagnosis = diagnose(model, sample_switching(model, rng, thin=10), names)
        print(f"\nFiscal rule with debt lagged {lag} years: mean (80% band). Flags: {list(diagnosis.flags)}")
        for name, draws in diagnosis.parameters.items():
            band = quantile_band(pooled(draws), 0.8)
            print(f"  {name:10} {draws.mean():6.2f} ({band.lower:.2f} to {band.upper:.2f})")


if __name__ == "__main__":
    main()
