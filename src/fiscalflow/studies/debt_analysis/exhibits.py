"""A debt study's figures and tables."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from fiscalflow.exhibits.debt import PARTS, SCENARIO_NAMES, debt_changes, debt_paths, plan_in_words
from fiscalflow.exhibits.records import Exhibit, Figure, Table
from fiscalflow.exhibits.view import suffixes
from fiscalflow.methods.debt.settings import STRESSES
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.studies.debt_analysis.estimate import PLAN, SPEC
from fiscalflow.studies.debt_analysis.findings import BINDING, Country, country_name
from fiscalflow.studies.debt_analysis.settings import Settings
from fiscalflow.words import capitalised

_FANS = {
    "official fan": "The fan is the Commission's, laid around this plan.",
    "simulated": "The fan is simulated from normal shocks, and does not reproduce the Commission's.",
}
_HEADINGS = {
    "unit": "Country",
    "dsa_step": "DSA step",
    "spb": "Structural primary balance",
    "spb_end": "Balance at the end",
    "stochastic": "Stochastic test",
    "share_deterministic": "Meets the DSA",
    "share_complying": "And the safeguard",
    "probability_falling": "Debt falls",
}
_PROJECTED = [
    "debt_ratio",
    "step",
    "spb",
    "primary_balance",
    "headline_balance",
    "interest",
    "growth",
    "output_gap",
]


def exhibits(estimates: Estimates, panels: Panels, settings: Settings) -> Iterator[Exhibit]:
    for unit, suffix in suffixes(settings.units).items():
        yield from _figures(Country(estimates, unit), suffix, len(settings.units) > 1)
    tables = estimates.details
    if (rows := tables.get("required")) is not None:
        shown = rows[["unit", "years", "dsa_step", "final_step", "spb_end", "binding", "stochastic"]]
        note = (
            "Steps are yearly rises in the structural primary balance, in points of GDP. The DSA step "
            "meets the stress, deficit and stochastic tests, and the final step the debt safeguard too. "
            "None means that no step up to 5 complies. The CSV file has the step that each criterion needs."
        )
        yield _table("required", "The required adjustment", rows, shown, note)
    if (rows := tables.get("trajectories")) is not None:
        note = "Floors raise single years' steps. Ratios are in percent of GDP, and growth is nominal."
        yield _table(
            "trajectories",
            "The required path, and the growth of net expenditure",
            rows,
            _first(rows, "years"),
            note,
        )
    rows = _first(tables["projections"], "scenario")
    shown = rows[rows["scenario"] == (PLAN if (rows["scenario"] == PLAN).any() else "no_policy_change")]
    note = (
        "Ratios are in percent of GDP. The CSV file has every scenario, and the parts of the change in debt."
    )
    yield _table(
        "projections",
        "Debt, balances and output, year by year",
        rows,
        shown[["unit", "year", *_PROJECTED]],
        note,
    )
    if (rows := tables.get("multiplier_cases")) is not None:
        titles = rows["multiplier"].mask(rows["estimated"], rows["multiplier"] + " (estimated path)")
        shares = rows.filter(regex="share|probability").map("{:.0%}".format, "ignore").fillna("")
        shown = rows.assign(multiplier=titles, **shares).drop(columns=["estimated", "binding"])
        note = (
            "A sensitivity, and not the result. The steps are those that each multiplier requires. The "
            "other columns hold the study's plan fixed; the shares are of the multiplier's draws. "
            "Estimated paths of output losses are unstable across specifications."
        )
        yield _table("multiplier_cases", "What the multiplier changes", rows, shown, note)
    if (rows := tables.get("official")) is not None:
        shown = rows.assign(agrees=rows["agrees"].map({True: "yes", False: "no"}))
        note = "A path of debt is compared in the year in which it differs most, under the official DSA step."
        yield _table("official", "Our results beside the Commission's", rows, shown, note, decimals=4)


def _first(rows: pd.DataFrame, *names: str) -> pd.DataFrame:
    return rows[[*names, *rows.columns.drop(list(names))]]


def _table(
    word: str, title: str, rows: pd.DataFrame, shown: pd.DataFrame, note: str, decimals: int = 2
) -> Table:
    words: dict[str, Any] = {
        "unit": country_name,
        "binding": lambda name: capitalised(BINDING[name]),
        "year": str,
        "years": str,
    }
    words |= dict.fromkeys(
        ("dsa_step", "final_step"), lambda step: "none" if pd.isna(step) else f"{step:.2f}"
    )
    words["result"] = lambda name: SCENARIO_NAMES.get(name) or _heading(name)
    shown = shown.assign(**{name: shown[name].map(words[name]) for name in words if name in shown})
    display = _first(shown, "unit").rename(columns=_heading)
    return Table(
        name=f"table_{word}",
        title=title,
        frame=_first(rows, "unit"),
        display=display,
        specs=(SPEC,),
        notes=(note,),
        decimals=decimals,
    )


def _heading(name: str) -> str:
    return _HEADINGS.get(name) or capitalised(name.replace("_", " "))


def _figures(country: Country, suffix: str, several: bool) -> Iterator[Figure]:
    def figure(word: str, title: str, drawn: Any, *notes: str, **more: Any) -> Figure:
        about: dict[str, Any] = {"group": title, "choice": country.name} if several else {}
        about |= {} if word == "debt" else {"unrelated": ("fan",)}
        name, title = f"figure_{word}{suffix}", f"{title}, {country.name}"
        return Figure(
            name=name,
            title=title,
            figure=drawn,
            specs=(SPEC,),
            units=(country.unit,),
            notes=notes,
            **about,
            **more,
        )

    steps, plan, fan = country.steps, country.projection(), country.rows("fan")
    end, unchanged = country.start + len(steps), country.projection("no_policy_change")
    paths = {f"The plan: {plan_in_words(steps)}": plan["debt_ratio"]} if steps else {}
    paths[SCENARIO_NAMES["no_policy_change"]] = unchanged["debt_ratio"]
    notes = [
        "A point is a rise of 1% of GDP in the structural primary balance.",
        *(_FANS[name] for name in fan.get("source", [])[:1]),
    ]
    drawn = debt_paths(paths, end, fan.set_index("year") if len(fan) else None)
    yield figure("debt", "Debt with and without the plan", drawn, *notes)
    if steps:
        stressed = {SCENARIO_NAMES[name]: country.projection(name)["debt_ratio"] for name in STRESSES}
        drawn = debt_paths({SCENARIO_NAMES["adjustment"]: plan["debt_ratio"]} | stressed, end)
        yield figure(
            "stress_tests", "The plan under stress", drawn, "Each test starts in the year after the plan."
        )
    moved = plan if steps else unchanged
    parts = moved[["debt_change", *PARTS]]
    title = f"What moves debt {'under the plan' if steps else 'with no change of policy'}"
    yield figure("debt_changes", title, debt_changes(moved), numbers=parts.iloc[1:].reset_index())
