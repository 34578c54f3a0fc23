"""Multipliers under each of their usual definitions, and the levels of variables in differences."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from fiscalflow.exhibits.records import Figure, Table
from fiscalflow.methods.exhibits import Drawers, Shown
from fiscalflow.methods.pooling.evidence import RATIO
from fiscalflow.methods.pooling.svar import evidence_of, keep_responses, multiplier_weighings, summed_paths
from fiscalflow.methods.record import UnitRecord
from fiscalflow.methods.wording import with_band
from fiscalflow.models.arrays import Array
from fiscalflow.models.draws import Draws
from fiscalflow.models.svar import Svar
from fiscalflow.periods import PERIODS_A_YEAR, periods_a_year
from fiscalflow.results.estimates import centred
from fiscalflow.words import capitalised

CUMULATED = "cumulated_responses"
DEFINITIONS = {
    "impact": "Output's move on impact over the instrument's own.",
    "peak": "Output's largest move, in either direction, over the instrument's own on impact.",
    "cumulative": "Output's summed response over the instrument's own.",
    "present_value": "The same, with both discounted at {rate:g}% a year.",
}
_TAX = (
    "The tax multiplier is for a rise, per unit of revenue after output has fed back on it, as in "
    "Mertens and Ravn, and not per unit of the shock itself, as in Blanchard and Perotti."
)


def record(model: Svar, out: UnitRecord, discount_rate: float) -> None:
    """`discount_rate` is in percent a year."""
    rate = (1 + discount_rate / 100) ** (1 / periods_a_year(model.periods)) - 1
    impulse, plain, discounted = model.impulse_multipliers(), model.multipliers(), model.multipliers(rate)
    every = list(range(model.steps))
    for at, column in enumerate(model.instruments):
        peak = int(np.abs(impulse.centre[:, at]).argmax())
        found = ((impulse, [0]), (impulse, [peak]), (plain, every), (discounted, every))
        for (kind, definition), (band, horizons) in zip(DEFINITIONS.items(), found, strict=True):
            columns = band[horizons, at].columns | {
                "definition": [definition.format(rate=discount_rate)] * len(horizons)
            }
            out.table("multipliers", columns, shock=[model.identified[column]], kind=[kind], horizon=horizons)
    if out.pooled:
        _keep(model, out, rate, {kind: text.format(rate=discount_rate) for kind, text in DEFINITIONS.items()})
    assert model.fiscal is not None
    if any(model.fiscal.deficit[variable] < 0 for variable in model.instruments.values()):
        out.note(_TAX, topic="multipliers")


def _keep(model: Svar, out: UnitRecord, rate: float, definitions: Mapping[str, str]) -> None:
    """The peak is picked after pooling."""
    impulse = evidence_of(model, out, model.impulse_ratios)
    plain, discounted = (evidence_of(model, out, summed_paths(model, each)) for each in (0.0, rate))
    parts = (impulse.part(slice(1)), impulse, plain, discounted)
    for (kind, text), part in zip(definitions.items(), parts, strict=True):
        function = {RATIO: np.array(True)} if part is plain or part is discounted else None
        for at, (column, weighing) in enumerate(multiplier_weighings(model).items()):
            axes = {"shock": [model.identified[column]], "kind": [kind], "horizon": range(len(part.errors))}
            part.part(slice(None), at).keep(
                out, "multipliers", weighing, {"definition": text}, function, **axes
            )


def record_cumulated(model: Svar, out: UnitRecord) -> None:
    changes = list(model.changes)

    def levels(draws: Draws) -> Array:
        return model.in_levels(model.paths(draws))[:, :, changes]

    band, names = model.draws.band(levels, model.level), [model.variables[variable] for variable in changes]
    axes = {"shock": model.shock_names, "variable": names, "horizon": range(model.steps)}
    out.table(CUMULATED, band.map(np.transpose), **axes)
    if out.pooled:
        keep_responses(model, out, CUMULATED, evidence_of(model, out, levels), names, {})


def tables(shown: Shown) -> Iterator[Table]:
    if len(rows := shown.rows("multipliers")):
        year = PERIODS_A_YEAR[shown.frequency]
        some = rows[
            rows["kind"].isin(["impact", "peak"])
            | rows["horizon"].isin([year - 1, 2 * year - 1, rows["horizon"].max()])
        ]
        display = some[["unit", "shock"]].assign(
            multiplier=some["kind"].str.replace("_", " "),
            horizon=some["horizon"].astype(str),
            estimate=some.apply(with_band, axis=1),
        )
        definitions = dict(zip(rows["kind"], rows["definition"], strict=True))
        notes = [
            f"{capitalised(kind.replace('_', ' '))}: {text[0].lower()}{text[1:]}"
            for kind, text in definitions.items()
        ]
        notes.append(f"Horizons are {shown.periods} after the impact. {shown.in_brackets}")
        yield shown.table(
            "multiplier_definitions",
            "Multipliers under four definitions",
            rows,
            display,
            notes,
            ["multipliers"],
        )
    if len(rows := shown.rows(CUMULATED)):
        yield shown.by_horizon(
            CUMULATED,
            "Responses of the levels of variables in differences",
            rows,
            ["shock", "variable"],
            topics=["responses"],
        )


def figures(shown: Shown, unit: str) -> Drawers:
    found: Drawers = {}
    if len(shown.rows("multipliers", unit)) and len(shown.rows("cumulative_multipliers", unit)):
        found["multipliers"] = partial(_multipliers, shown, unit)
    if len(shown.rows(CUMULATED, unit)):
        found[CUMULATED] = partial(_levels, shown, unit)
    return found


def _multipliers(shown: Shown, unit: str, name: str) -> Figure:
    from fiscalflow.exhibits import charts, style

    rows = shown.rows("cumulative_multipliers", unit)
    paths, several = rows.groupby(["shock", "variable"], sort=False), rows["variable"].nunique() > 1
    figure, panels = charts.panels(len(paths), x=f"{capitalised(shown.periods)} after the shock")
    for panel, ((shock, variable), path) in zip(panels, paths, strict=True):
        style.response(panel, centred(path).set_index("horizon"), shown.line, shown.method.band)
        title = f"{shown.label(shock)} \u2192 {shown.label(variable)}"
        panel.set(
            title=title if several or shown.picked else shown.label(shock), ylabel="Per unit of currency"
        )
    subject = "each variable" if several else shown.label(rows["variable"].iloc[0])
    notes = [
        f"The summed response of {subject} over the instrument's own, in currency. A line ends once the band "
        "of the instrument's sum reaches zero."
    ]
    return shown.figure(name, "Cumulative multipliers", unit, figure, notes, ["multipliers"])


def _levels(shown: Shown, unit: str, name: str) -> Figure:
    from fiscalflow.exhibits import charts, style

    paths = shown.rows(CUMULATED, unit).groupby(["shock", "variable"], sort=False)
    figure, panels = charts.panels(len(paths), x=f"{capitalised(shown.periods)} after the shock")
    for panel, ((shock, variable), path) in zip(panels, paths, strict=True):
        style.response(panel, centred(path).set_index("horizon"), shown.line, shown.method.band)
        panel.set_title(f"{shown.label(shock)} \u2192 {shown.label(variable)}")
    return shown.figure(
        name, "Responses of the levels (shock \u2192 variable)", unit, figure, topics=["responses"]
    )
