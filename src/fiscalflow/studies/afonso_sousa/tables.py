"""The study's tables."""

import numpy as np
import pandas as pd

from fiscalflow.exhibits.records import Table
from fiscalflow.geography import unit_name
from fiscalflow.results.estimates import Estimates
from fiscalflow.studies.afonso_sousa.figures import band_name
from fiscalflow.studies.afonso_sousa.settings import Country, Settings
from fiscalflow.studies.afonso_sousa.specs import LABELS, SHOCKS

_CHECKS = {
    "observations": ("Obs.", ".0f"),
    "importance_effective_draws": ("Effective draws", ".0f"),
    "largest_weight": ("Largest weight", ".4f"),
    "gibbs_effective_draws": ("Gibbs effective draws", ".0f"),
    "gibbs_rhat": ("R-hat", ".3f"),
    "explosive_share": ("Root above 1", ".3f"),
    "very_explosive_share": ("Above 1.05", ".3f"),
    "dropped_share": ("Left out", ".3f"),
}


def elasticities(settings: Settings) -> pd.DataFrame:
    rows = {
        unit_name(country): {
            f"{LABELS[side]} to {name.replace('_', ' ')}": value
            for side in SHOCKS
            for name, value in getattr(settings.elasticities[country], side)
        }
        for country in settings.countries
    }
    return pd.DataFrame.from_dict(rows, orient="index").reset_index(names="Country")


def table_1(settings: Settings) -> Table:
    return Table(
        name="table_1",
        title="Elasticities of government spending and revenue",
        frame=elasticities(settings),
        notes=("These are settings that identify the shocks, not estimates.",),
    )


def samplers(estimates: Estimates) -> Table:
    rows = []
    for (spec, unit), found in estimates.parameters.groupby(["spec", "unit"], sort=False):
        values = found.set_index("parameter")["estimate"]
        numbers = {heading: values.get(name, np.nan) for name, (heading, _) in _CHECKS.items()}
        rows.append({"Specification": spec, "Country": unit, "Sampler": found["sampler"].iloc[0], **numbers})
    frame = pd.DataFrame(rows)
    display = frame.dropna(axis="columns", how="all").assign(
        Specification=frame["Specification"].map(LABELS), Country=frame["Country"].map(unit_name)
    )
    for heading, form in _CHECKS.values():
        if heading in display:
            display[heading] = ["" if np.isnan(value) else format(value, form) for value in frame[heading]]
    return Table(
        name="table_samplers",
        title="Which sampler ran, and how well",
        frame=frame,
        display=display,
        notes=(
            "Effective draws and the largest weight are the importance sampler's; Gibbs figures, where it "
            "ran, are for the worst element of A0. The last three columns are shares of the posterior.",
        ),
    )


def multipliers(estimates: Estimates, samples: dict[tuple[str, Country], str], settings: Settings) -> Table:
    """`samples` gives the years of each specification and country to be shown."""
    rows = []
    for (spec, unit), sample in samples.items():
        found = estimates.parameter_table(spec, unit).filter(like="multiplier.", axis="index")
        for shock in SHOCKS:
            for name, row in found.filter(like=shock, axis="index").iterrows():
                labels = {"Country": unit_name(unit), "Specification": spec, "Sample": sample, "Shock": shock}
                quarter = int(str(name).rsplit(".", 1)[1])
                rows.append(labels | {"Quarter": quarter} | row[["estimate", "lower", "upper"]].to_dict())
    frame = pd.DataFrame(rows)
    cells = frame.assign(
        Quarter="Quarter " + frame["Quarter"].astype(str),
        text=[f"{row['estimate']:z.2f} [{row['lower']:z.2f}, {row['upper']:z.2f}]" for row in rows],
    )
    display = cells.pivot_table("text", ["Country", "Sample", "Shock"], "Quarter", "first", sort=False)
    return Table(
        name="table_multipliers",
        title="The change in GDP for each unit of currency in a fiscal shock, with debt feedback",
        frame=frame,
        display=display.reset_index(),
        notes=(
            f"Not in the paper. Medians and the {band_name(settings)}, at the sample's mean ratios to GDP.",
            "Quarter 0 is the impact.",
            "Each country's figures name its substitute series and its treatment of the pandemic.",
        ),
    )
