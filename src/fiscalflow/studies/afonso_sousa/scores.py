"""Our side of each of the paper's statements."""

import math

import pandas as pd

from fiscalflow.panels.panel import Panel, Panels
from fiscalflow.periods import quarters_in
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.summary import Score
from fiscalflow.studies.afonso_sousa.features import LONGEST_TIMING, READ_TO, TIMINGS
from fiscalflow.studies.afonso_sousa.settings import PAPER_WINDOWS, Settings
from fiscalflow.studies.afonso_sousa.specs import FEEDBACK, NO_FEEDBACK, SHOCKS
from fiscalflow.studies.afonso_sousa.statements import STATEMENTS, Statement
from fiscalflow.studies.afonso_sousa.tables import elasticities

_KEYS = ["unit", "spec", "shock", "variable", "feature"]
_NEVER = (
    f"Ours does not do so before quarter {LONGEST_TIMING}, or never has the earlier sign: "
    f"{LONGEST_TIMING} is a stand-in, not a date."
)
_Found = dict[tuple[str, ...], tuple[float, float, float]]


def scores(estimates: Estimates, panels: Panels, settings: Settings) -> list[Score]:
    inputs = [
        Score("table_1", f"{country}, {column}", value, comparable=False, note="An input, not an estimate.")
        for (country, column), value in elasticities(settings).set_index("Country").stack().items()
    ]
    found = features(estimates)
    comparable = {
        country: 2 * quarters_in(window).isin(panels[country].frame.index).sum() >= len(quarters_in(window))
        for country, window in PAPER_WINDOWS.items()
        if country in panels
    }
    return inputs + [_score(statement, found, panels, comparable) for statement in STATEMENTS]


def data_caveats(panel: Panel) -> list[str]:
    """The panel's notes on substitute series and windows."""
    return [note for note in panel.notes if not note.startswith("Seasonally adjusted")]


def features(estimates: Estimates) -> _Found:
    """(country, spec, shock, variable, feature) -> the estimate and its band."""
    if "features" not in estimates.details:
        return {}
    shares = estimates.details["variance_shares"]
    shares = shares[shares["horizon"].isin([0, READ_TO])]
    rows = pd.concat(
        [estimates.details["features"], shares.assign(feature="share_" + shares["horizon"].astype(str))]
    )
    table = rows.set_index(_KEYS)[["estimate", "lower", "upper"]]
    return dict(zip(table.index, table.itertuples(index=False, name=None), strict=True))


def _score(statement: Statement, found: _Found, panels: Panels, comparable: dict) -> Score:
    exhibit, item, country = statement.exhibit, statement.item, statement.country
    if country not in panels:
        return Score(exhibit, item, None, note=panels.skipped.get(country, "The country is not selected."))
    causes = data_caveats(panels[country])
    lower = upper = None
    if statement.feature == "gain":
        estimate, lower, upper = _gain(statement, found)
        causes.insert(0, "The band treats the two models' posteriors as independent.")
    elif statement.feature in TIMINGS:
        estimate = found[country, statement.spec, statement.shock, statement.variable, statement.feature][0]
        if estimate == LONGEST_TIMING:
            causes.insert(0, _NEVER)
    else:
        key = (country, statement.spec, statement.shock, statement.variable, statement.feature)
        estimate, lower, upper = found[key]
    return Score(
        exhibit, item, estimate, lower, upper, bool(comparable[country]), " ".join(causes), statement.spec
    )


def _gain(statement: Statement, found: _Found) -> tuple[float, float, float]:
    """How much larger the response is with feedback than without."""
    terms = [
        (sign, *found[statement.country, spec.name, shock, statement.variable, "size"])
        for sign, spec in ((1, FEEDBACK), (-1, NO_FEEDBACK))
        for shock in SHOCKS
        if statement.shock in (shock, "fiscal")
    ]
    gain = sum(sign * median for sign, median, _, _ in terms)
    margin = math.hypot(*((upper - lower) / 2 for _, _, lower, upper in terms))
    return gain, gain - margin, gain + margin
