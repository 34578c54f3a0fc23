"""The study's tables."""

from itertools import product

import numpy as np
import pandas as pd

from fiscalflow.geography import unit_name
from fiscalflow.periods import window_of
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.summary import Multiplier
from fiscalflow.studies.afonso_sousa.outcomes import MULTIPLIER_HORIZONS
from fiscalflow.studies.afonso_sousa.settings import Country, Settings
from fiscalflow.studies.afonso_sousa.specs import FEEDBACK, LABELS, LATEST, SHOCKS, Spec
from fiscalflow.studies.content import Cell, Content, long_table, table, table_of_cells, two_year_table
from fiscalflow.studies.reader import Reader, sample_in_words

_INSTRUMENTS = {"spending": ("spending", "primary spending (with transfers)"), "revenue": ("tax", "revenue")}
_SEE_FIGURES = "Each country's figures name its substitute series and its treatment of the pandemic."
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


def table_1(settings: Settings) -> Content:
    return table(elasticities(settings), "These are settings that identify the shocks, not estimates.")


def samplers(estimates: Estimates) -> Content:
    rows = []
    for (spec, unit), found in estimates.parameters.groupby(["spec", "unit"], sort=False):
        values = found.set_index("parameter")["estimate"].reindex(list(_CHECKS))
        cells = {
            heading: Cell("" if np.isnan(value) else format(value, form), value)
            for (heading, form), value in zip(_CHECKS.values(), values, strict=True)
        }
        labels = {"Specification": Cell(LABELS[spec], spec), "Country": Cell(unit_name(unit), unit)}
        rows.append({**labels, "Sampler": found["sampler"].iloc[0], **cells})
    content = table_of_cells(rows)
    note = (
        "Effective draws and the largest weight are the importance sampler's; Gibbs figures, where it "
        "ran, are for the worst element of A0. The last three columns are shares of the posterior."
    )
    return content | {"display": content["display"].loc[:, content["frame"].notna().any()], "notes": (note,)}


def multipliers(reader: Reader[Settings], shown: list[tuple[Spec, Country]]) -> Content:
    def cell(spec: Spec, unit: str, shock: str, quarter: int) -> Cell:
        row = reader.parameter(spec.name, f"multiplier.{shock}.{quarter}", unit)
        return Cell.banded(row, 2, Quarter=quarter)

    content = long_table(
        (
            {"Country": unit_name(unit), "Specification": spec.name, "Sample": str(sample), "Shock": shock},
            {f"Quarter {quarter}": cell(spec, unit, shock, quarter) for quarter in MULTIPLIER_HORIZONS},
        )
        for spec, unit in shown
        for sample in [window_of(reader.frame(spec.panel(unit)))]
        for shock in SHOCKS
    )
    notes = (
        f"Not in the paper. Medians and the {reader.band_name}, at the sample's mean ratios to GDP.",
        "Quarter 0 is the impact.",
        _SEE_FIGURES,
    )
    return content | {"display": content["display"].drop(columns="Specification"), "notes": notes}


def two_years(reader: Reader[Settings]) -> Content:
    return two_year_table(
        compared_multipliers(reader), _SEE_FIGURES, specs=(), panels=(*reader.panels.built,)
    )


def compared_multipliers(reader: Reader[Settings]) -> list[Multiplier]:
    """Each sample's multipliers with debt feedback: cumulative over two years, and the table's after one."""
    rows = []
    for country, spec in product(reader.settings.countries, (FEEDBACK, LATEST)):
        for shock, (instrument, flow) in _INSTRUMENTS.items() if spec.panel(country) in reader.panels else ():
            sample = sample_in_words(reader.frame(spec.panel(country)).index, reader.settings.exclude)
            about = instrument, unit_name(country), sample
            definition = f"GDP's response over that of {flow}, both summed over two years, with debt feedback"
            row = reader.two_year_multiplier(spec.name, f".{shock}", country, periods=8)
            rows.append(reader.multiplier(row, *about, "2 years", definition, years=2, latest=spec.latest))
            definition = f"Change in GDP for each unit of the initial shock to {flow}, with debt feedback"
            row = reader.parameter(spec.name, f"multiplier.{shock}.4", country)
            row = row | {"reliable": reader.is_reliable(spec.name, 4, country)}
            rows.append(
                reader.multiplier(row, *about, "4 quarters after impact", definition, latest=spec.latest)
            )
    return rows
