"""How the average price response moves with section 1's variants, and with the dispersion."""

import pandas as pd

from fiscalflow.exhibits.records import Table
from fiscalflow.studies.canova_pappa.findings import Findings
from fiscalflow.studies.canova_pappa.paper_tables import SHOCK_NOTE
from fiscalflow.studies.canova_pappa.settings import TAX_KINDS, Settings
from fiscalflow.studies.canova_pappa.specs import SHOCKS, US_PRIOR, VARIANT_LABELS, Spec, all_specs


def variants(findings: Findings, settings: Settings) -> Table:
    """The euro variants are shown without the US prior, under which they would only repeat the US ones."""
    elsewhere = (*TAX_KINDS, "regional_prices", "aggregate")
    specs = [spec for spec in all_specs(settings) if spec.variant not in elsewhere]
    rows = [
        (
            spec,
            VARIANT_LABELS.get(spec.variant, "Newest data" if "latest" in spec.name else "Baseline"),
            "variance",
        )
        for spec in specs
    ]
    title = "The average price differential response in each variant"
    return _average_prices(findings, "table_variants", title, "Variant", rows, "", settings)


def dispersions(findings: Findings, settings: Settings) -> Table:
    readings = {
        "variance": f"Variance {settings.dispersion:g}",
        "sd": f"S.d. {settings.dispersion:g}",
        "none": "Zero",
    }
    specs = [spec for spec in all_specs(settings) if not spec.variant]
    rows = [
        (spec, words + (", newest data" if "latest" in spec.name else ""), reading)
        for spec in specs
        for reading, words in readings.items()
    ]
    note = (
        "The main results read the dispersion as a variance. At zero, all units share one response. Bands "
        "treat the units as independent, though they share regional shocks and the prior over rotations."
    )
    title = "The average price differential response, by the assumed dispersion across units"
    return _average_prices(findings, "table_dispersion", title, "Dispersion", rows, note, settings)


def _average_prices(
    findings: Findings,
    name: str,
    title: str,
    heading: str,
    rows: list[tuple[Spec, str, str]],
    note: str,
    settings: Settings,
) -> Table:
    """`rows` are (specification, its words under `heading`, reading of the dispersion)."""
    averages = findings.estimates.details["dispersions"].groupby(["spec", "reading"])
    rows = [row for row in rows if row[0].name in findings.specs]
    numbers, shown = [], []
    for spec, words, reading in rows:
        row: dict[str, object] = {"Union": spec.union.members, heading: words}
        text = dict(row)
        cells = averages.get_group((spec.name, reading)).set_index(["shock", "horizon"])
        for shock in SHOCKS:
            for when, horizon in (("impact", 0), ("1 year", spec.union.periods_a_year)):
                column, cell = f"{shock} {when}", cells.reindex([(shock, horizon)]).iloc[0]
                row[column] = cell["estimate"]
                star = "*" if cell["lower"] * cell["upper"] > 0 else ""
                text[column] = "" if pd.isna(cell["estimate"]) else f"{cell['estimate']:z.3f}{star}"
        numbers.append(row)
        shown.append(text)
    common = (
        f"Percent per 1% impulse. *: the {100 * settings.level:g}% band excludes zero. "
        "Euro averages in this table omit the US prior, which would hide the euro data."
    )
    return Table(
        name=name,
        title=title,
        frame=pd.DataFrame(numbers),
        display=pd.DataFrame(shown),
        specs=tuple(dict.fromkeys(spec.name for spec, _, _ in rows)),
        unrelated=(US_PRIOR,),
        notes=(f"{common} {note}".strip(), SHOCK_NOTE),
    )
