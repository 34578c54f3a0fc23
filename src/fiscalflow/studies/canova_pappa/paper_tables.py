"""Tables 1 to 5."""

from collections.abc import Callable

import pandas as pd

from fiscalflow.exhibits.records import Table
from fiscalflow.geography import unit_name
from fiscalflow.panels.panel import Panels
from fiscalflow.studies.canova_pappa.findings import QUANTILES, Findings, tax_shares
from fiscalflow.studies.canova_pappa.identification import impact_signs
from fiscalflow.studies.canova_pappa.settings import TAX_KINDS, Settings
from fiscalflow.studies.canova_pappa.specs import DISPERSION, SHOCKS, US_PRIOR, VARIANT_LABELS, union_of

TABLE_5_STATES = tuple(f"US-{code}" for code in ("AR", "CO", "IA", "IN", "LA", "ME", "OH", "SD"))
SHOCK_NOTE = "G: deficit-financed spending. BB: balanced-budget spending. T: a revenue cut."


def table_1(settings: Settings) -> Table:
    words = {1: "rises", -1: "falls", 0: "unchanged", None: "free"}
    rows = [
        {"Shock": shock}
        | {name.capitalize(): words[signs.get(name)] for name in ("spending", "revenue", "deficit", "output")}
        for shock, signs in impact_signs(settings).items()
    ]
    notes = (SHOCK_NOTE, "On impact. Prices and employment are free. The paper states these as correlations.")
    return Table(name="table_1", title="Identification restrictions", frame=pd.DataFrame(rows), notes=notes)


def table_2(
    findings: Findings, specs: tuple[str, ...], suffix: str, subtitle: str, kind: str = "multiplier"
) -> Table:
    def columns(spec: str) -> dict[str, pd.Series]:
        return {
            f"{variable.capitalize()} {shock}": findings.parameter(spec, f"{variable}_{kind}_{shock}")
            for variable in ("output", "employment")
            for shock in SHOCKS
        }

    divisor = "the same year's change" if kind == "multiplier" else "the first quarter's change alone"
    note = (
        f"The first year's response over {divisor} in spending or revenue. Output: money per unit of money. "
        "Employment: percent per 1%. The sign of output on impact is imposed."
    )
    title = f"Yearly output and employment {'multipliers' if kind == 'multiplier' else 'responses'}{subtitle}"
    return _across_units(f"table_2{suffix}", title, specs, columns, note, 2)


def table_3(findings: Findings, specs: tuple[str, ...], suffix: str, subtitle: str) -> Table:
    def columns(spec: str) -> dict[str, pd.Series]:
        return {shock: findings.peak(spec, shock) for shock in SHOCKS}

    note = "Each unit's response of largest absolute size, in percent per 1% impulse."
    return _across_units(
        f"table_3{suffix}", f"Price differential responses{subtitle}", specs, columns, note, 3
    )


def table_4(
    findings: Findings, specs: tuple[str, ...], suffix: str, subtitle: str, settings: Settings
) -> Table:
    rows = []
    for spec in specs:
        for shock in SHOCKS:
            shares = findings.parameter(spec, f"price_variance_share_{shock}")
            statistics = {name: shares.quantile(level) for name, level in QUANTILES.items()}
            rows.append(
                {"Union": union_of(spec).members, "Shock": shock, "Mean": shares.mean(), **statistics}
            )
    note = (
        f"Share of the price differential's forecast-error variance at {settings.us_horizon} years and "
        f"{settings.euro_horizon} quarters, from each unit's own posterior median, without pooling. "
        "Among five variables, a shock drawn at random would explain 0.20 on average."
    )
    title = f"Variance decomposition{subtitle}"
    return Table(
        name=f"table_4{suffix}",
        title=title,
        frame=pd.DataFrame(rows),
        specs=specs,
        unrelated=(DISPERSION, US_PRIOR),
        notes=(note, SHOCK_NOTE),
    )


def table_5(panels: Panels) -> Table:
    shares = tax_shares(panels)
    shown = [state for state in TABLE_5_STATES if state in shares.index] or list(shares.index[:-1])
    frame = shares.loc[[*shown, "US"]].rename(columns=VARIANT_LABELS).reset_index(drop=True)
    frame.insert(0, "State", [*map(unit_name, shown), f"Average of {len(shares) - 1} states"])
    left_out = [text for name in ("us", *TAX_KINDS) for text in panels[name].warnings]
    note = f"Mean shares of the three taxes' sum. {panels['us'].notes[0]}"
    return Table(
        name="table_5", title="Tax decomposition, selected US states", frame=frame, notes=(note, *left_out)
    )


def _across_units(
    name: str,
    title: str,
    specs: tuple[str, ...],
    columns: Callable[[str], dict[str, pd.Series]],
    note: str,
    decimals: int,
) -> Table:
    """Order statistics across units, each shown with the unit that lies nearest to it."""
    numbers, shown = [], []
    for spec in specs:
        found, union = columns(spec), union_of(spec).members
        for statistic, level in QUANTILES.items():
            row: dict[str, object] = {"Union": union, "Statistic": statistic}
            text = dict(row)
            for label, values in found.items():
                row[label] = value = values.quantile(level)
                nearest = (values - value).abs().idxmin().removeprefix("US-") if len(values) else None
                text[label] = f"{value:z.{decimals}f} ({nearest})" if nearest else ""
            numbers.append(row)
            shown.append(text)
        counts: dict[str, object] = {"Union": union, "Statistic": "Units"}
        counts |= {label: len(values) for label, values in found.items()}
        numbers.append(counts)
        shown.append({label: str(count) for label, count in counts.items()})
    return Table(
        name=name,
        title=title,
        frame=pd.DataFrame(numbers),
        display=pd.DataFrame(shown),
        specs=specs,
        unrelated=(DISPERSION,),
        notes=(f"{note} In brackets, the state or country nearest to the figure.", SHOCK_NOTE),
    )
