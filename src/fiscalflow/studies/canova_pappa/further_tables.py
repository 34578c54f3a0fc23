"""Tables of what the paper reports in its text: sections 4.1 and 4.4, and the variants of section 1."""

import pandas as pd

from fiscalflow.geography import unit_name
from fiscalflow.studies.canova_pappa.findings import Findings, among
from fiscalflow.studies.canova_pappa.settings import TAX_KINDS, Settings
from fiscalflow.studies.canova_pappa.specs import (
    DISPERSION,
    EXPANSIONS,
    SHOCKS,
    TRIES_AT_ESTIMATE,
    US_PRIOR,
    VARIANT_LABELS,
    Spec,
    all_specs,
    union_of,
)
from fiscalflow.studies.canova_pappa.tables import SHOCK_NOTE
from fiscalflow.studies.content import Cell, Content, table, table_of_cells, two_year_table
from fiscalflow.studies.reader import BAND

_SCHEMES = ("uniform", "pair")
_GROUPS = "Units are grouped by the sign of their relative price on impact."


def shocks(findings: Findings, specs: tuple[str, ...]) -> Content:
    rows = [
        {"Union": union_of(spec).members, "Rotations": scheme, "Units": len(shares)}
        | dict((shares > 0).sum())
        for spec in specs
        for scheme in _SCHEMES
        for shares in [findings.admits(spec, scheme)]
    ]
    return table(
        rows,
        _having_note(findings.settings),
        "The last two columns need one rotation that gives the shocks together.",
        SHOCK_NOTE,
        specs=specs,
        unrelated=(DISPERSION, US_PRIOR),
    )


def shocks_by_unit(findings: Findings, specs: tuple[str, ...]) -> Content:
    sampler, blocks = findings.estimates.details["sampler"], []
    for spec in specs:
        shares = [
            100 * findings.admits(spec, s)[list(SHOCKS)].add_prefix(f"{s.capitalize()} ") for s in _SCHEMES
        ]
        worst = sampler[sampler["spec"] == spec].groupby("unit")[["acceptance", "effective_draws"]].min()
        posterior = {
            "Posterior": 100 * worst["acceptance"],
            "Effective draws": worst["effective_draws"].round(),
        }
        blocks.append(pd.concat(shares, axis=1).assign(**posterior).rename(index=unit_name).sort_index())
    frame = pd.concat(blocks).rename_axis("Unit").reset_index()
    frame["Effective draws"] = frame["Effective draws"].astype("Int64")
    display = frame.astype(object).mask(frame.eq(0), "none")
    note = "The last two columns describe the posterior draws behind the main results."
    return table(
        frame,
        _having_note(findings.settings),
        note,
        display=display,
        specs=specs,
        unrelated=(DISPERSION, US_PRIOR),
    )


def two_years(findings: Findings) -> Content:
    return two_year_table(findings.two_year_multipliers(), unrelated=(DISPERSION, US_PRIOR))


def aggregate(findings: Findings) -> Content:
    parameters = findings.estimates.parameter_table(findings.ran("us_aggregate")[0], "US")
    rows = parameters[parameters.index.str.startswith("output_multiplier")]
    frame = pd.DataFrame(
        {"Shock": rows.index.str.removeprefix("output_multiplier_")}
        | {name.capitalize(): rows[name].to_numpy() for name in ("estimate", "lower", "upper")}
    )
    note = (
        f"Dollars per dollar on impact: median and {100 * findings.settings.level:g}% band. The states' VAR "
        "on national data, with federal current receipts and expenditure, the interest rate and the oil "
        "price. The signs are imposed."
    )
    return table(frame, note, SHOCK_NOTE, specs=("us_aggregate",))


def productivity(findings: Findings, specs: tuple[str, ...]) -> Content:
    rows = [
        (union_of(spec).members, shock, len(gaps), int((gaps > 0).sum()), gaps.mean())
        for spec in specs
        for shock in EXPANSIONS
        for gaps in [findings.productivity(spec, shock)]
    ]
    return table(
        rows,
        "Output less employment, in percent per 1% impulse. The rise in output is imposed.",
        SHOCK_NOTE,
        columns=["Union", "Shock", "Units", "Productivity rises", "Mean response"],
        specs=specs,
        unrelated=(DISPERSION,),
    )


def durations(findings: Findings, specs: tuple[str, ...]) -> Content:
    """Section 4.3."""
    rows = [
        (union_of(spec).members, shock, len(n), (n == 0).sum(), (n == 1).sum(), (n >= 5).sum(), n.median())
        for spec in specs
        for shock in SHOCKS
        if len(findings.impact(spec, shock))
        for n in [findings.significant(spec, shock)]
    ]
    columns = ["Union", "Shock", "Units", "Never", "One period", "Five or more", "Median periods"]
    note = (
        f"Units by the number of periods in which the {findings.band_name} of their relative price "
        f"excludes zero. The periods are {findings.settings.us_horizon + 1} years for states and "
        f"{findings.settings.euro_horizon + 1} quarters for countries."
    )
    return table(rows, note, SHOCK_NOTE, columns=columns, specs=specs, decimals=1)


def omitted(findings: Findings) -> Content:
    if "omitted" not in findings.estimates.tables:
        raise findings.unavailable("indicators", "us", otherwise="no state with enough data was estimated")
    tests = findings.rows("omitted")
    rows = [
        (
            timing,
            shock,
            len(group),
            int((group["p_value"] < 0.05).sum()),
            group["r_squared"].median(),
            group["years"].max(),
        )
        for (timing, shock), group in tests.groupby(["timing", "shock"], sort=False)
    ]
    note = (
        "F-tests of each state's posterior mean shock on its unemployment rate, the growth of the rest of "
        "its region and the growth of M1. One state in twenty would reject by chance. "
        "Only the years that have all three indicators are used."
    )
    return table(
        rows,
        note,
        columns=["Indicators", "Shock", "States", "Reject at 5%", "Median R2", "Years"],
        specs=("us",),
        unrelated=(DISPERSION,),
    )


def _having_note(settings: Settings) -> str:
    return (
        f"A unit has a shock if any of {TRIES_AT_ESTIMATE['uniform']:,} uniform or "
        f"{TRIES_AT_ESTIMATE['pair']:,} pair rotations of its least-squares estimate meets the restrictions. "
        f"Uniform ones hold zeros exactly, and pair ones to within {settings.tolerance:.0%} of the impulse."
    )


def variants(findings: Findings) -> Content:
    """The euro variants are shown without the US prior, under which they would only repeat the US ones."""
    elsewhere = (*TAX_KINDS, "regional_prices", "aggregate")
    rows = [
        (
            spec,
            VARIANT_LABELS.get(spec.variant, "Newest data" if "latest" in spec.name else "Baseline"),
            "variance",
        )
        for spec in all_specs(findings.settings)
        if spec.variant not in elsewhere
    ]
    return _average_prices(findings, "Variant", rows, "")


def dispersions(findings: Findings) -> Content:
    tau = findings.settings.dispersion
    readings = {"variance": f"Variance {tau:g}", "sd": f"S.d. {tau:g}", "none": "Zero"}
    rows = [
        (spec, words + (", newest data" if "latest" in spec.name else ""), reading)
        for spec in all_specs(findings.settings)
        if not spec.variant
        for reading, words in readings.items()
    ]
    note = (
        "The main results read the dispersion as a variance. At zero, all units share one response. Bands "
        "treat the units as independent, though they share regional shocks and the prior over rotations."
    )
    return _average_prices(findings, "Dispersion", rows, note)


def _average_prices(
    findings: Findings, heading: str, rows: list[tuple[Spec, str, str]], note: str
) -> Content:
    """`rows` are (specification, its words under `heading`, reading of the dispersion)."""
    specs, lines = findings.ran(*dict.fromkeys(spec.name for spec, _, _ in rows)), []
    for spec, words, reading in (row for row in rows if row[0].name in specs):
        line: dict[str, object] = {"Union": spec.union.members, heading: words}
        cells = findings.rows("dispersions", spec=spec.name, reading=reading).set_index(["shock", "horizon"])
        for shock in SHOCKS:
            for when, horizon in (("impact", 0), ("1 year", spec.union.periods_a_year)):
                estimate, lower, upper = cells[BAND].reindex([(shock, horizon)]).iloc[0]
                text = f"{estimate:z.3f}{'*' if lower * upper > 0 else ''}"
                line[f"{shock} {when}"] = Cell("" if pd.isna(estimate) else text, estimate)
        lines.append(line)
    common = (
        f"Percent per 1% impulse. *: the {100 * findings.settings.level:g}% band excludes zero. "
        "Euro averages in this table omit the US prior, which would hide the euro data."
    )
    notes = (f"{common} {note}".strip(), SHOCK_NOTE)
    return table_of_cells(lines, *notes, specs=specs, unrelated=(US_PRIOR,))


def spillovers(findings: Findings) -> Content:
    rows, (regions,) = [], findings.ran("us_regional_prices")
    for shock in EXPANSIONS:
        for group, units in findings.by_price_sign("us", shock).items():
            regional = among(findings.impact(regions, shock), units)
            higher = regional > findings.impact("us", shock)[regional.index]
            rows.append((shock, group, len(regional), int((regional > 0).sum()), int(higher.sum())))
    columns = ["Shock", "State prices", "States", "Regional prices rise", "Regional response is higher"]
    return table(
        rows,
        f"{_GROUPS} Regions are BEA's eight.",
        SHOCK_NOTE,
        columns=columns,
        specs=("us", "us_regional_prices"),
        unrelated=(DISPERSION,),
    )


def labour_supply(findings: Findings, specs: tuple[str, ...]) -> Content:
    rows = []
    for spec in specs:
        for shock in EXPANSIONS:
            for group, units in findings.by_price_sign(spec, shock).items():
                row = {"Union": union_of(spec).members, "Shock": shock, "Prices": group, "Units": len(units)}
                for name in ("output", "employment"):
                    row[f"Mean {name}"] = findings.impact(spec, shock, name)[units].mean()
                    row[f"High {name}"] = int(findings.above_average(spec, shock, name)[units].sum())
                rows.append(row)
    return table(
        rows,
        f"{_GROUPS} Mean: on impact, in percent per 1% impulse. High: units above their union's mean.",
        specs=specs,
        unrelated=(DISPERSION,),
        decimals=3,
    )


def tax_kinds(findings: Findings) -> Content:
    specs = findings.ran(*(f"us_{kind}" for kind in TAX_KINDS))
    rows = [
        (VARIANT_LABELS[spec.removeprefix("us_")], group, len(impact), int((impact > 0).sum()), impact.mean())
        for spec in specs
        for group, units in findings.by_price_sign("us", "T").items()
        for impact in [among(findings.impact(spec, "T"), units)]
    ]
    return table(
        rows,
        "States are grouped by what a cut in total revenue does to prices. Percent per 1% cut.",
        columns=["Tax", "Prices after a revenue cut", "States", "Rise after this cut", "Mean response"],
        specs=specs,
        decimals=3,
    )
