"""How far does the answer move under other choices?"""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial

import pandas as pd

from fiscalflow.errors import ConfigError
from fiscalflow.methods.analyses.plans import Compared
from fiscalflow.methods.exhibits import Drawers, Shown
from fiscalflow.methods.record import POOLED
from fiscalflow.methods.settings import require_names
from fiscalflow.methods.wording import OF_UNITS, number
from fiscalflow.periods import PERIODS_A_YEAR, frequency_of
from fiscalflow.results.estimates import CORRECTED, Estimates, Recorder, centre
from fiscalflow.results.exhibits import Figure, Table

TABLE = "robustness"
BASELINE = "Baseline"
_MULTIPLIER = "cumulative multiplier"


def check_names(alternatives: Iterable[str]) -> None:
    if not alternatives or BASELINE in alternatives:
        raise ConfigError(
            f"List at least one alternative, and call none '{BASELINE}', which is the result itself."
        )


def record(
    recorder: Recorder,
    spec: str,
    baseline: Estimates,
    alternatives: Mapping[str, Estimates | str],
    compared: Compared,
) -> None:
    """One table of the compared number. An alternative that could not be estimated is given as the reason."""
    multipliers = compared.variable is None and "cumulative_multipliers" in baseline.details
    own = _rows(baseline, multipliers)
    if own.empty:
        raise ConfigError(
            "'robustness' compares responses or multipliers, and this method has neither. Remove it."
        )
    require_names(filter(None, [compared.shock]), list(own["shock"].unique()), "'compare.shock'")
    require_names(filter(None, [compared.variable]), list(own["variable"].unique()), "'compare.variable'")
    shocks = [compared.shock] if compared.shock else own["shock"].unique()[: None if multipliers else 1]
    own = own[own["shock"].isin(shocks)]
    names = dict(zip(own["moves"], own["shock"], strict=True))
    variable = compared.variable or own["variable"].iloc[-1]
    frequency, last = frequency_of(baseline.details["diagnostics"]["first"].iloc[0]), own["horizon"].max()
    horizon = min(2 * PERIODS_A_YEAR[frequency] - 1, last) if compared.horizon is None else compared.horizon
    if horizon > last:
        raise ConfigError(f"'compare.horizon' is {horizon}, but the method's 'horizon' is {last}. Lower it.")
    for name, estimates in {BASELINE: baseline, **alternatives}.items():
        if isinstance(estimates, str):
            recorder.warn(spec, f"The alternative '{name}' is left out. {estimates}", topic=TABLE)
            continue
        rows = _rows(estimates, multipliers)
        rows = rows[rows["moves"].isin(names) & (multipliers or rows["variable"] == variable)]
        problem = ""
        if rows.empty:
            wanted = "multiplier" if multipliers else f"response of '{variable}'"
            problem = f"It has no {wanted} for {', '.join(names)}. Give it the same variables"
            problem += ", and the setting 'fiscal'." if multipliers else "."
        elif frequency_of(estimates.details["diagnostics"]["first"].iloc[0]) != frequency:
            problem = "Its horizons are of another frequency."
        if problem:
            recorder.warn(spec, f"The alternative '{name}' is left out. {problem}", topic=TABLE)
            continue
        rows = rows.assign(
            alternative=name, shock=rows["moves"].map(names), compared=rows["horizon"] == horizon
        )
        values = [column for column in ("estimate", "lower", "upper", CORRECTED) if column in rows]
        recorder.detail(
            TABLE,
            rows[["unit", "alternative", "shock", "variable", "horizon", *values, "measure", "compared"]],
        )
        if name != BASELINE:
            known = {note.text for note in baseline.notes}
            new = [n for n in estimates.notes if n.warning and n.text not in known]
            # Of many units, the table of warnings has each one's, and the baseline's summary points to it.
            for note in (n for n in new if not n.text.startswith(OF_UNITS)):
                recorder.warn(spec, f"{name}: {note.text}", note.unit, TABLE)
            if not multipliers and next(iter(estimates.responses["spec"])) != next(
                iter(baseline.responses["spec"])
            ):
                recorder.warn(
                    spec,
                    f"'{name}' is another method, whose shock may have another size. Set 'shock_size' "
                    "in both, or compare multipliers.",
                    topic=TABLE,
                )


def _rows(estimates: Estimates, multipliers: bool) -> pd.DataFrame:
    """The paths that can be compared. `moves` matches a shock across methods, whose names differ."""
    if multipliers:
        rows = estimates.details.get(
            "cumulative_multipliers", pd.DataFrame(columns=["unit", "shock", "horizon"])
        )
        if "state" in rows:
            rows = rows[rows["state"] == "all"]
        if "variable" in rows:
            rows = rows[rows["variable"] == next(iter(rows["variable"]), None)]
        rows = rows.assign(variable=_MULTIPLIER, measure="per unit of currency")
    else:
        rows = estimates.responses
        rows = rows[rows["spec"] == next(iter(rows["spec"]), None)]
    rows = rows[rows["unit"] == POOLED] if (rows["unit"] == POOLED).any() else rows
    return rows.assign(moves=rows.get("instrument", rows["shock"]))


def tables(shown: Shown) -> Iterator[Table]:
    if len(rows := shown.rows(TABLE)):
        subject = _subject(shown, rows)
        rows = rows.drop(columns="compared")
        yield shown.by_horizon(
            TABLE, f"Robustness: {subject}", rows, ["shock", "alternative"], topics=["multipliers"]
        )


def _subject(shown: Shown, rows: pd.DataFrame) -> str:
    variable = rows["variable"].iloc[0]
    return f"the {variable}" if variable == _MULTIPLIER else f"the response of {shown.label(variable)}"


def _dated_subject(shown: Shown, rows: pd.DataFrame) -> str:
    when = shown.over if rows["variable"].iloc[0] == _MULTIPLIER else shown.after
    return f"{_subject(shown, rows)} {when(rows['horizon'].iloc[0])}"


def figures(shown: Shown, unit: str) -> Drawers:
    return {TABLE: partial(_curve, shown, unit)} if len(shown.rows(TABLE, unit)) else {}


def _curve(shown: Shown, unit: str, name: str) -> Figure:
    from fiscalflow.results import charts, style

    rows = shown.rows(TABLE, unit)
    rows = rows[rows["compared"]].assign(middle=centre)
    shocks = rows.groupby("shock", sort=False)
    figure, axes = style.grid(
        1, len(shocks), x=rows["measure"].iloc[0].capitalize(), panel_height=0.5 + 0.34 * shocks.size().max()
    )
    for panel, (shock, own) in zip(axes[0], shocks, strict=True):
        own = own.sort_values("middle", na_position="first")
        labels = [f"{row.alternative}: {number(row.middle) or 'not defined'}" for row in own.itertuples()]
        charts.intervals(
            panel, labels, own["middle"], own["lower"], own["upper"], own["alternative"] == BASELINE
        )
        panel.set_title(shown.label(shock))
    title = f"Specification curve: {_dated_subject(shown, rows)}"
    note = f"Each point is one specification, with its {shown.method.band}."
    note += " Those of bootstraps are bias-corrected." * shown.corrected
    drawn = shown.figure(name, title, unit, figure, [note], [TABLE, "multipliers"])
    return Figure(**vars(drawn) | {"numbers": rows.drop(columns=["middle", "compared"])})


def finding(shown: Shown, unit: str) -> str:
    rows = shown.rows(TABLE, unit)
    if rows.empty or (rows := rows[rows["compared"]].assign(middle=centre).dropna(subset="middle")).empty:
        return ""
    ranges = [
        f"from {number(own['middle'].min())} to {number(own['middle'].max())} for {shown.label(shock)}"
        for shock, own in rows.groupby("shock", sort=False)
    ]
    return (
        f"Across {rows['alternative'].nunique()} specifications, {_dated_subject(shown, rows)} "
        f"runs {' and '.join(ranges)}."
    )
