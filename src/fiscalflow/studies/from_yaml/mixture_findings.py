"""The mixture of a study's specifications, as its headline numbers and in words."""

from dataclasses import replace

import pandas as pd

from fiscalflow.exhibits.across_units import comparison
from fiscalflow.exhibits.across_units.comparison import Comparison
from fiscalflow.exhibits.view import ResultView
from fiscalflow.exhibits.wording import with_band
from fiscalflow.fitting.analyses import robustness
from fiscalflow.results.names import DEBT, MULTIPLIERS, OUTPUT, POOLED
from fiscalflow.results.reliability import RELIABLE
from fiscalflow.results.summary import Headline, Multiplier, Summary
from fiscalflow.studies.from_yaml.mixture import PLANS, SPECIFICATION, TABLE
from fiscalflow.studies.from_yaml.settings import MIXTURE
from fiscalflow.words import capitalised, in_quotes, listed, number

HEADLINE = f"figure_{TABLE}"
_PLAN_NAMES = {OUTPUT: "output", DEBT: "the debt ratio"}


def mixed_rows(view: ResultView, table: str, *units: str) -> pd.DataFrame:
    rows = view.rows(table, *units)
    return rows[rows[SPECIFICATION] == MIXTURE] if len(rows) else rows


def described(view: ResultView) -> str:
    return f"the equal mixture of {view.estimates.details[TABLE]['mixed'].max():.0f} specifications"


def comparisons(view: ResultView) -> list[Comparison]:
    """The mixture for each shock, spending first. There is none if the study has no specifications."""
    if (rows := mixed_rows(view, TABLE, *view.all_units)).empty:
        return []
    found = []
    for shock in sorted(rows["shock"].unique(), key=lambda shock: _side(view, shock) == "tax"):
        own = rows[rows["shock"] == shock]
        variable, measure = own[["variable", "measure"]].iloc[0]
        subject = f"response of {view.label(variable)} to the {view.label(shock)} shock"
        if is_multiplier := variable == robustness.MULTIPLIER:
            subject = f"multiplier of {view.label(shock)}"
            measure = "output per unit of currency" if _side(view, shock) else measure
        horizons = sorted({0, int(own.loc[own["compared"], "horizon"].iloc[0])})
        found.append(
            Comparison(view, is_multiplier, subject, measure, own.set_index(["unit", "horizon"]), horizons)
        )
    return found


def _side(view: ResultView, shock: str) -> str:
    """`spending` or `tax`, if the shock is known to be either."""
    rows, roles = view.estimates.details.get(MULTIPLIERS, pd.DataFrame()), view.method.roles()
    moved = next(iter(rows.loc[rows["shock"] == shock, "instrument"]), "") if "instrument" in rows else shock
    return "" if not roles or moved not in roles.instruments else "tax" if moved in roles.tax else "spending"


def in_words(compared: Comparison, unit: str) -> str:
    """The mixture with its band, and the range of the specifications' estimates."""
    rows = {horizon: compared.rows.loc[unit, horizon] for horizon in compared.horizons}
    ranges = [f"{_range(row)} {compared.when(horizon)}" for horizon, row in rows.items() if row[RELIABLE]]
    whose = f", whose estimates run {listed(ranges)}" if ranges else ""
    text = f"{compared.named(unit)} is {compared.values(unit)}. That is {described(compared.view)}{whose}."
    return text + why_not_reliable(compared, unit)


def why_not_reliable(compared: Comparison, unit: str) -> str:
    """The specifications that stop the mixture by the later horizon."""
    rows, late = compared.view.rows(TABLE, unit), compared.horizons[-1]
    rows = rows[(rows["horizon"] == late) & (rows["shock"] == compared.rows["shock"].iloc[0])]
    titles = [title for title in rows.loc[~rows[RELIABLE], SPECIFICATION] if title != MIXTURE]
    return f" The model does not hold that far under {in_quotes(titles)}." if titles else ""


def _range(row: pd.Series) -> str:
    return f"from {number(row['lowest'])} to {number(row['highest'])}"


def plan_in_words(view: ResultView, unit: str) -> str:
    """Output and the debt ratio as far as the first plan is reliable under every specification."""
    if (rows := mixed_rows(view, PLANS, unit)).empty:
        return ""
    rows = rows[rows["scenario"] == rows["scenario"].iloc[0]]
    where = "on average" if unit == POOLED else f"in {view.place(unit)}" if view.several else ""
    stop = min(rows.loc[~rows[RELIABLE], "horizon"], default=rows["horizon"].max() + 1)
    if (last := rows[rows["horizon"] == stop - 1]).empty:
        return f"{where} no horizon is reliable under every specification.".lstrip()
    moves = []
    for _, row in (
        last[last["role"].isin(_PLAN_NAMES)] if OUTPUT in set(last["role"]) else last[:2]
    ).iterrows():
        turns = ", so its sign is in doubt" if row["lowest"] < 0 < row["highest"] else ""
        moves.append(
            f"{_PLAN_NAMES.get(row['role']) or view.label(row['variable'])} has moved by {with_band(row)} "
            f"{row['measure']} ({_range(row)} by specification{turns})"
        )
    when = view.over(stop - 1).replace("over", "after")
    text = f"{where}{', ' if where else ''}{when}, {listed(moves)}."
    return text + (" Later horizons are not reliable." if stop <= rows["horizon"].max() else "")


def led_by_mixture(found: Summary, view: ResultView) -> Summary:
    """The study's own settings then count only if they are one of its specifications."""
    if not (each := comparisons(view)):
        return found
    first, lead = each[0], POOLED if each[0].pooled else view.units[0]
    plans, late = mixed_rows(view, PLANS, lead), first.rows.loc[lead, first.horizons[-1]]
    sentences = [
        f"{view.sample(lead)}, with {view.method.band}s in brackets.",
        *(capitalised(in_words(compared, lead)) for compared in each),
        "{}: {}.".format(*comparison.verdict(first)) if first.pooled else "",
        f"{plans['scenario'].iloc[0]}: {plan_in_words(view, lead)}" if len(plans) else "",
    ]
    plain = (
        f"{capitalised(first.named(lead))} is {first.values(lead)}, across {late['mixed']:.0f} specifications"
    )
    return replace(
        found,
        answer=" ".join(filter(None, sentences)),
        plain_answer=plain + (f" that run {_range(late)}." if late[RELIABLE] else "."),
        numbers=[one for compared in each for one in _numbers(compared, lead, compared is first)],
        headlines={},
        multipliers=[one for compared in each for one in _multipliers(compared)],
        headline_exhibit=HEADLINE,
        sketch=comparison.sketch(first, lead, MIXTURE),
    )


def _numbers(compared: Comparison, lead: str, with_units: bool) -> list[Headline]:
    """With the ends of the specifications' range, after the leading unit's own numbers."""
    found, late = comparison.numbers(compared, lead), compared.horizons[-1]
    row = compared.rows.loc[lead, late]
    ends = [
        compared.view.headline(
            f"{compared.named(lead)} {compared.when(late)}, {end} specification",
            pd.Series({"unit": lead, "estimate": row[end], **row[["measure", RELIABLE]]}),
            leads=False,
            level=None,
        )
        for end in ("lowest", "highest")
        if pd.notna(row[end])
    ]
    numbers = [
        *(one for one in found if one.leads),
        *ends,
        *(one for one in found if with_units and not one.leads),
    ]
    return [replace(one, spec="mixture") for one in numbers]


def _multipliers(compared: Comparison) -> list[Multiplier]:
    view, late = compared.view, compared.horizons[-1]
    rows = compared.rows.xs(late, level="horizon", drop_level=False).dropna(subset="estimate").reset_index()
    if not compared.is_multiplier or rows.empty or not (side := _side(view, rows["shock"].iloc[0])):
        return []
    average = f"Average of {len(compared.at(late))} {compared.noun[1]}"
    return [
        view.multiplier(
            side,
            average if row["unit"] == POOLED else view.place(row["unit"]),
            row,
            f": {described(view)}",
            reliable=bool(row[RELIABLE]),
        )
        for _, row in rows.iterrows()
    ]
