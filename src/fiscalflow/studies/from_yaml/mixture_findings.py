"""The mixture of a study's specifications, as its headline numbers and in words."""

from dataclasses import replace

import pandas as pd

from fiscalflow.exhibits.across_units import comparison
from fiscalflow.exhibits.across_units.comparison import Comparison
from fiscalflow.exhibits.view import Shown
from fiscalflow.exhibits.wording import with_band
from fiscalflow.fitting.analyses import robustness, scenarios
from fiscalflow.methods.pooling.evidence import MULTIPLIERS
from fiscalflow.periods import PERIODS_A_YEAR
from fiscalflow.results.names import POOLED
from fiscalflow.results.summary import Curve, Headline, Multiplier, Sketch, Summary
from fiscalflow.studies.from_yaml.mixture import PLANS, SPECIFICATION, TABLE
from fiscalflow.studies.from_yaml.settings import MIXTURE, Settings
from fiscalflow.words import capitalised, listed, number


def mixed_rows(shown: Shown, table: str, *units: str) -> pd.DataFrame:
    rows = shown.rows(table, *units)
    return rows[rows[SPECIFICATION] == MIXTURE] if len(rows) else rows


def described(shown: Shown) -> str:
    return f"the equal mixture of {shown.estimates.details[TABLE]['mixed'].max():.0f} specifications"


def comparisons(shown: Shown) -> list[Comparison]:
    """The mixture for each shock, spending first. There is none if the study has no specifications."""
    if (rows := mixed_rows(shown, TABLE, *shown.all_units)).empty:
        return []
    found = []
    for shock in sorted(rows["shock"].unique(), key=lambda shock: _side(shown, shock) == "tax"):
        own = rows[rows["shock"] == shock]
        variable, measure = own[["variable", "measure"]].iloc[0]
        subject = f"response of {shown.label(variable)} to the {shown.label(shock)} shock"
        if is_multiplier := variable == robustness.MULTIPLIER:
            subject = f"multiplier of {shown.label(shock)}"
            measure = "output per unit of currency" if _side(shown, shock) else measure
        horizons = sorted({0, int(own.loc[own["compared"], "horizon"].iloc[0])})
        own = own.assign(middle=own["estimate"]).set_index(["unit", "horizon"])
        found.append(Comparison(shown, is_multiplier, subject, measure, own, horizons))
    return found


def _side(shown: Shown, shock: str) -> str:
    """`spending` or `tax`, if the shock is known to be either."""
    rows = shown.estimates.details.get(MULTIPLIERS, pd.DataFrame())
    if "side" in rows:
        return str(next(iter(rows.loc[rows["shock"] == shock, "side"]), ""))
    roles = dict(vars(shown.method)).get("fiscal")
    return "" if not roles or shock not in roles.instruments else "tax" if shock in roles.tax else "spending"


def in_words(compared: Comparison, unit: str) -> str:
    """Such as `... is 0.3 [0.2, 0.4] on impact and ... That is the mixture of 9, which run from ...`."""
    rows = {horizon: compared.rows.loc[unit, horizon] for horizon in compared.horizons}
    ranges = [f"{_range(row)} {compared.when(horizon)}" for horizon, row in rows.items() if row["reliable"]]
    whose = f", whose estimates run {listed(ranges)}" if ranges else ""
    return f"{_named(compared, unit)} is {compared.values(unit)}. That is {described(compared.shown)}{whose}."


def _named(compared: Comparison, unit: str) -> str:
    if unit == POOLED:
        return f"the average {compared.subject}"
    return f"the {compared.subject}" + (f" in {compared.shown.place(unit)}" if compared.shown.several else "")


def _range(row: pd.Series) -> str:
    return f"from {number(row['lowest'])} to {number(row['highest'])}"


def plan_in_words(shown: Shown, unit: str) -> str:
    """Output and the debt ratio at the end of the first plan, and whether the specifications agree."""
    if (rows := mixed_rows(shown, PLANS, unit)).empty:
        return ""
    rows = rows[rows["scenario"] == rows["scenario"].iloc[0]]
    if (rows := rows[rows.groupby("horizon")["reliable"].transform("all")]).empty:
        return ""
    last, moves = rows[rows["horizon"] == rows["horizon"].max()], []
    names = {scenarios.OUTPUT: "output", scenarios.DEBT: "the debt ratio"}
    for _, row in (last[last["role"].isin(names)] if last["role"].any() else last.head(2)).iterrows():
        turns = ", so the specification decides its sign" if row["lowest"] < 0 < row["highest"] else ""
        moves.append(
            f"{names.get(row['role']) or shown.label(row['variable'])} moves by {with_band(row)} "
            f"{row['measure']} ({_range(row)} across them{turns})"
        )
    where = "on average, " if unit == POOLED else f"in {shown.place(unit)}, " if shown.several else ""
    return capitalised(f"{where}{shown.over(last['horizon'].iloc[0])}, {listed(moves)}.")


def led_by_mixture(found: Summary, shown: Shown, settings: Settings) -> Summary:
    """The study's own settings are then one specification among the others."""
    if not (each := comparisons(shown)):
        return found
    first, lead = each[0], POOLED if each[0].pooled else shown.units[0]
    numbers = [one for compared in each for one in _numbers(compared, lead, settings)]
    plan = plan_in_words(shown, lead)
    sentences = [
        f"{shown.sample(lead)}, with {shown.method.band}s in brackets.",
        *(capitalised(in_words(compared, lead)) for compared in each),
        f"{comparison.verdict(first)}." if first.pooled else "",
        f"{next(iter(settings.scenarios))}: {plan[0].lower()}{plan[1:]}" if plan else "",
    ]
    leading = [one for one in numbers[: len(first.horizons)] if one.reliable][::-1]
    whens = [one.quantity.removeprefix(f"{_named(first, lead)} ") for one in leading]
    values = listed([f"{one.in_words} {when}" for one, when in zip(leading, whens, strict=True)])
    count, late = first.rows["mixed"].max(), first.rows.loc[lead, first.horizons[-1]]
    plain = f"{capitalised(_named(first, lead))} is {values}, mixing {count:.0f} specifications"
    plain += f" that run {_range(late)}." if late["reliable"] else "."
    path = first.rows.loc[lead].dropna(subset="estimate")
    x_label = f"{capitalised(shown.periods)} after the shock"
    return replace(
        found,
        answer=" ".join(filter(None, sentences)),
        plain_answer=plain if leading else "",
        numbers=numbers,
        headlines={},
        multipliers=[one for compared in each for one in _multipliers(compared)],
        headline_exhibit="figure_specifications",
        sketch=Sketch(capitalised(_named(first, lead)), x_label, [Curve.of(MIXTURE, path)]),
    )


def _numbers(compared: Comparison, lead: str, settings: Settings) -> list[Headline]:
    """The leading unit's at both horizons, the range at the later one, and the other units' there."""
    shown, late = compared.shown, compared.horizons[-1]

    def headline(unit: str, horizon: int, **about: str | bool) -> Headline:
        quantity = f"{_named(compared, unit)} {compared.when(horizon)}"
        about |= {"unit": unit, "sample": shown.window(unit), "spec": settings.own_spec}
        return Headline.of(quantity, compared.rows.loc[unit, horizon], level=shown.method.level, **about)

    found = [headline(lead, horizon) for horizon in compared.horizons[::-1]]
    for end in ("lowest", "highest"):
        quantity, value = f"{found[0].quantity}, {end} specification", compared.rows.at[(lead, late), end]
        found.append(
            replace(found[0], quantity=quantity, estimate=value, lower=None, upper=None, leads=False)
        )
    is_first = compared.subject == comparisons(shown)[0].subject
    for unit in sorted(set(compared.at(late).index) - {lead}):
        label = f"{shown.place(unit)}, shrunk, {compared.when(late)}" if compared.pooled and is_first else ""
        found.append(headline(unit, late, leads=False, label=label))
    return found


def _multipliers(compared: Comparison) -> list[Multiplier]:
    shown, late = compared.shown, compared.horizons[-1]
    rows = compared.rows.xs(late, level="horizon").dropna(subset="estimate")
    if not compared.is_multiplier or rows.empty or not (side := _side(shown, shock := rows["shock"].iloc[0])):
        return []
    average = f"Average of {len(compared.at(late))} {compared.noun[1]}"
    return [
        Multiplier(
            side,
            average if unit == POOLED else shown.place(str(unit)),
            shown.window(str(unit)),
            capitalised(shown.over(late)),
            f"Summed output over the summed rise in {shown.label(shock)}: {described(shown)}",
            *map(float, row[["estimate", "lower", "upper"]]),
            level=shown.method.level,
            years=(late + 1) / PERIODS_A_YEAR[shown.frequency],
            unit=str(unit),
            reliable=bool(row["reliable"]),
        )
        for unit, row in rows.iterrows()
    ]
