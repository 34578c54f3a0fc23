"""Section 4.4: why prices fall in some units, by spillovers, labour supply and the kind of tax."""

import pandas as pd

from fiscalflow.exhibits.records import Table
from fiscalflow.studies.canova_pappa.findings import Findings, among
from fiscalflow.studies.canova_pappa.paper_tables import SHOCK_NOTE
from fiscalflow.studies.canova_pappa.specs import (
    DISPERSION,
    EXPANSIONS,
    VARIANT_LABELS,
    union_of,
)

_GROUPS = "Units are grouped by the sign of their relative price on impact."


def spillovers(findings: Findings) -> Table:
    rows = []
    for shock in EXPANSIONS:
        for group, units in findings.by_price_sign("us", shock).items():
            regional = among(findings.impact("us_regional_prices", shock), units)
            higher = regional > findings.impact("us", shock)[regional.index]
            rows.append((shock, group, len(regional), int((regional > 0).sum()), int(higher.sum())))
    columns = ["Shock", "State prices", "States", "Regional prices rise", "Regional response is higher"]
    return Table(
        name="table_spillovers",
        title="Regional prices after a state's fiscal expansion",
        frame=pd.DataFrame(rows, columns=columns),
        specs=("us", "us_regional_prices"),
        unrelated=(DISPERSION,),
        notes=(f"{_GROUPS} Regions are BEA's eight.", SHOCK_NOTE),
    )


def labour_supply(findings: Findings, specs: tuple[str, ...]) -> Table:
    rows = []
    for spec in specs:
        for shock in EXPANSIONS:
            for group, units in findings.by_price_sign(spec, shock).items():
                row = {"Union": union_of(spec).members, "Shock": shock, "Prices": group, "Units": len(units)}
                for name in ("output", "employment"):
                    row[f"Mean {name}"] = findings.impact(spec, shock, name)[units].mean()
                    row[f"High {name}"] = int(findings.above_average(spec, shock, name)[units].sum())
                rows.append(row)
    return Table(
        name="table_labour_supply",
        title="Output and employment where prices fall and where they rise",
        frame=pd.DataFrame(rows),
        specs=specs,
        unrelated=(DISPERSION,),
        notes=(
            f"{_GROUPS} Mean: on impact, in percent per 1% impulse. High: units above their union's mean.",
        ),
        decimals=3,
    )


def tax_kinds(findings: Findings, specs: tuple[str, ...]) -> Table:
    rows = [
        (VARIANT_LABELS[spec.removeprefix("us_")], group, len(impact), int((impact > 0).sum()), impact.mean())
        for spec in specs
        for group, units in findings.by_price_sign("us", "T").items()
        for impact in [among(findings.impact(spec, "T"), units)]
    ]
    return Table(
        name="table_tax_kinds",
        title="Price differentials on impact, by the kind of tax that is cut",
        frame=pd.DataFrame(
            rows,
            columns=["Tax", "Prices after a revenue cut", "States", "Rise after this cut", "Mean response"],
        ),
        specs=specs,
        notes=("States are grouped by what a cut in total revenue does to prices. Percent per 1% cut.",),
        decimals=3,
    )
