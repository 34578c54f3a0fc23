"""Tables 1 to 5."""

from collections.abc import Callable

import pandas as pd

from fiscalflow.geography import unit_name
from fiscalflow.studies.canova_pappa.design import impact_signs
from fiscalflow.studies.canova_pappa.findings import QUANTILES, Findings, tax_shares
from fiscalflow.studies.canova_pappa.settings import TAX_KINDS
from fiscalflow.studies.canova_pappa.specs import DISPERSION, SHOCKS, US_PRIOR, VARIANT_LABELS, union_of
from fiscalflow.studies.content import Cell, Content, table, table_of_cells

TABLE_5_STATES = tuple(f"US-{code}" for code in ("AR", "CO", "IA", "IN", "LA", "ME", "OH", "SD"))
SHOCK_NOTE = "G: deficit-financed spending. BB: balanced-budget spending. T: a revenue cut."


def table_1(findings: Findings) -> Content:
    words = {1: "rises", -1: "falls", 0: "unchanged", None: "free"}
    rows = [
        {"Shock": shock}
        | {name.capitalize(): words[signs.get(name)] for name in ("spending", "revenue", "deficit", "output")}
        for shock, signs in impact_signs(findings.settings).items()
    ]
    notes = (SHOCK_NOTE, "On impact. Prices and employment are free. The paper states these as correlations.")
    return table(rows, *notes)


def table_2(findings: Findings, specs: tuple[str, ...], kind: str = "multiplier") -> Content:
    def columns(spec: str) -> dict[str, pd.Series]:
        return {
            f"{variable.capitalize()} {shock}": findings.by_unit(spec, f"{variable}_{kind}_{shock}")
            for variable in ("output", "employment")
            for shock in SHOCKS
        }

    divisor = "the same year's change" if kind == "multiplier" else "the first quarter's change alone"
    note = (
        f"The first year's response over {divisor} in spending or revenue. Output: money per unit of money. "
        "Employment: percent per 1%. The sign of output on impact is imposed."
    )
    return _across_units(findings.ran(*specs), columns, note, 2)


def table_3(findings: Findings, specs: tuple[str, ...]) -> Content:
    def columns(spec: str) -> dict[str, pd.Series]:
        return {shock: findings.peak(spec, shock) for shock in SHOCKS}

    note = "Each unit's response of largest absolute size, in percent per 1% impulse."
    return _across_units(findings.ran(*specs), columns, note, 3)


def table_4(findings: Findings, specs: tuple[str, ...]) -> Content:
    rows, settings = [], findings.settings
    for spec in (specs := findings.ran(*specs)):
        for shock in SHOCKS:
            shares = findings.by_unit(spec, f"price_variance_share_{shock}")
            statistics = {name: shares.quantile(level) for name, level in QUANTILES.items()}
            rows.append(
                {"Union": union_of(spec).members, "Shock": shock, "Mean": shares.mean(), **statistics}
            )
    note = (
        f"Share of the price differential's forecast-error variance at {settings.us_horizon} years and "
        f"{settings.euro_horizon} quarters, from each unit's own posterior median, without pooling. "
        "Among five variables, a shock drawn at random would explain 0.20 on average."
    )
    return table(rows, note, SHOCK_NOTE, specs=specs, unrelated=(DISPERSION, US_PRIOR))


def table_5(findings: Findings) -> Content:
    panels = findings.panels
    if not all(kind in panels for kind in TAX_KINDS):
        raise findings.unavailable(*TAX_KINDS, "us")
    shares = tax_shares(panels)
    shown = [state for state in TABLE_5_STATES if state in shares.index] or list(shares.index[:-1])
    frame = shares.loc[[*shown, "US"]].rename(columns=VARIANT_LABELS).reset_index(drop=True)
    frame.insert(0, "State", [*map(unit_name, shown), f"Average of {len(shares) - 1} states"])
    left_out = [text for name in ("us", *TAX_KINDS) for text in panels[name].warnings]
    note = f"Mean shares of the three taxes' sum. {panels['us'].notes[0]}"
    return table(frame, note, *left_out, panels=TAX_KINDS)


def _across_units(
    specs: tuple[str, ...], columns: Callable[[str], dict[str, pd.Series]], note: str, decimals: int
) -> Content:
    """Order statistics across units, each shown with the unit that lies nearest to it."""

    def cell(values: pd.Series, level: float) -> Cell:
        value = values.quantile(level)
        nearest = (values - value).abs().idxmin().removeprefix("US-") if len(values) else None
        return Cell(f"{value:z.{decimals}f} ({nearest})" if nearest else "", value)

    rows = []
    for spec in specs:
        found, union = columns(spec), union_of(spec).members
        for statistic, level in QUANTILES.items():
            cells = {label: cell(values, level) for label, values in found.items()}
            rows.append({"Union": union, "Statistic": statistic, **cells})
        counts = {label: Cell(str(len(values)), len(values)) for label, values in found.items()}
        rows.append({"Union": union, "Statistic": "Units", **counts})
    notes = (f"{note} In brackets, the state or country nearest to the figure.", SHOCK_NOTE)
    return table_of_cells(rows, *notes, specs=specs, unrelated=(DISPERSION,))
