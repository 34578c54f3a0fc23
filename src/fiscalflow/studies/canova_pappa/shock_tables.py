"""Section 4.1: which units have each shock, and the checks that the shocks are fiscal ones."""

import pandas as pd

from fiscalflow.exhibits.records import Table
from fiscalflow.geography import unit_name
from fiscalflow.studies.canova_pappa.findings import Findings
from fiscalflow.studies.canova_pappa.paper_tables import SHOCK_NOTE
from fiscalflow.studies.canova_pappa.settings import Settings
from fiscalflow.studies.canova_pappa.specs import (
    DISPERSION,
    EXPANSIONS,
    SHOCKS,
    TRIES_AT_ESTIMATE,
    US_PRIOR,
    union_of,
)

_SCHEMES = ("uniform", "pair")


def shocks(findings: Findings, specs: tuple[str, ...], settings: Settings) -> Table:
    rows = [
        {"Union": union_of(spec).members, "Rotations": scheme, "Units": len(shares)}
        | dict((shares > 0).sum())
        for spec in specs
        for scheme in _SCHEMES
        for shares in [findings.admits(spec, scheme)]
    ]
    return Table(
        name="table_shocks",
        title="How many states and countries have each shock",
        frame=pd.DataFrame(rows),
        specs=specs,
        unrelated=(DISPERSION, US_PRIOR),
        notes=(
            _having_note(settings),
            "The last two columns need one rotation that gives the shocks together.",
            SHOCK_NOTE,
        ),
    )


def shocks_by_unit(findings: Findings, specs: tuple[str, ...], settings: Settings) -> Table:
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
    return Table(
        name="table_shocks_by_unit",
        title="Percent of rotations accepted, by state and country",
        frame=frame,
        display=display,
        specs=specs,
        unrelated=(DISPERSION, US_PRIOR),
        notes=(_having_note(settings), note),
    )


def aggregate(findings: Findings, settings: Settings) -> Table:
    parameters = findings.estimates.parameter_table("us_aggregate", "US")
    rows = parameters[parameters.index.str.startswith("output_multiplier")]
    frame = pd.DataFrame(
        {"Shock": rows.index.str.removeprefix("output_multiplier_")}
        | {name.capitalize(): rows[name].to_numpy() for name in ("estimate", "lower", "upper")}
    )
    note = (
        f"Dollars per dollar on impact: median and {100 * settings.level:g}% band. The states' VAR on "
        "national data, with federal current receipts and expenditure, the interest rate and the oil price. "
        "The signs are imposed."
    )
    title = "Output multipliers of the United States as one economy"
    return Table(
        name="table_aggregate", title=title, frame=frame, specs=("us_aggregate",), notes=(note, SHOCK_NOTE)
    )


def productivity(findings: Findings, specs: tuple[str, ...]) -> Table:
    rows = [
        (union_of(spec).members, shock, len(gaps), int((gaps > 0).sum()), gaps.mean())
        for spec in specs
        for shock in EXPANSIONS
        for gaps in [findings.productivity(spec, shock)]
    ]
    return Table(
        name="table_productivity",
        title="Where labour productivity rises on impact",
        frame=pd.DataFrame(rows, columns=["Union", "Shock", "Units", "Productivity rises", "Mean response"]),
        specs=specs,
        unrelated=(DISPERSION,),
        notes=(
            "Output less employment, in percent per 1% impulse. The rise in output is imposed.",
            SHOCK_NOTE,
        ),
    )


def omitted(findings: Findings) -> Table:
    tests = findings.estimates.details["omitted"]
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
    return Table(
        name="table_omitted_variables",
        title="Do the states' shocks stand in for omitted variables?",
        frame=pd.DataFrame(
            rows, columns=["Indicators", "Shock", "States", "Reject at 5%", "Median R2", "Years"]
        ),
        specs=("us",),
        unrelated=(DISPERSION,),
        notes=(note,),
    )


def _having_note(settings: Settings) -> str:
    return (
        f"A unit has a shock if any of {TRIES_AT_ESTIMATE['uniform']:,} uniform or "
        f"{TRIES_AT_ESTIMATE['pair']:,} pair rotations of its least-squares estimate meets the restrictions. "
        f"Uniform ones hold zeros exactly, and pair ones to within {settings.tolerance:.0%} of the impulse."
    )
