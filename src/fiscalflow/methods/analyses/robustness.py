"""How far does the answer move under other choices?"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import pandas as pd

from fiscalflow.errors import ConfigError
from fiscalflow.exhibits.records import Figure, Table
from fiscalflow.methods.analyses.plans import Compared
from fiscalflow.methods.base import Method
from fiscalflow.methods.exhibits import Drawers, Shown
from fiscalflow.methods.record import IN_CURRENCY, POOLED
from fiscalflow.methods.settings import require_names
from fiscalflow.methods.wording import OF_UNITS
from fiscalflow.periods import PERIODS_A_YEAR, frequency_of
from fiscalflow.results.estimates import CORRECTED, Estimates, Recorder, centre
from fiscalflow.words import number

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
    methods: Mapping[str, Method],
) -> None:
    """One table of the compared number. An alternative that could not be estimated is given as the reason.

    `methods` has the baseline's too.
    """
    multipliers = compared.variable is None and "cumulative_multipliers" in baseline.details
    outcome = _outcome(methods[BASELINE], baseline)
    own = _rows(baseline, multipliers, outcome)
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
    if multipliers and len(set(baseline.details["cumulative_multipliers"].get("variable", ()))) > 1:
        recorder.note(spec, f"The multipliers are those of {outcome}.", topic=TABLE)
    for name, estimates in {BASELINE: baseline, **alternatives}.items():
        if isinstance(estimates, str):
            recorder.warn(spec, f"The alternative '{name}' is left out. {estimates}", topic=TABLE)
            continue
        theirs = _outcome(methods[name], estimates, outcome)
        rows = _rows(estimates, multipliers, theirs)
        rows = rows[rows["moves"].isin(names) & (multipliers or rows["variable"] == variable)]
        problem = ""
        if rows.empty:
            wanted = "multiplier" if multipliers else f"response of '{variable}'"
            problem = f"It has no {wanted} for {', '.join(names)}. Give it the same variables"
            problem += ", and the setting 'fiscal'." if multipliers else "."
        elif frequency_of(estimates.details["diagnostics"]["first"].iloc[0]) != frequency:
            problem = "Its horizons are of another frequency."
        elif rows["horizon"].max() < horizon:
            problem = f"It ends before horizon {horizon}. Raise its 'horizon', or lower 'compare.horizon'."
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
                recorder.warn(spec, replace(note, text=f"{name}: {note.text}"), note.unit, TABLE)
            for doubt in _doubts(methods[name], methods[BASELINE], multipliers):
                recorder.warn(spec, f"'{name}' {doubt}", topic=TABLE)
            if (POOLED in set(rows["unit"])) != (POOLED in set(own["unit"])):
                apart = "are not both pooled, so no figure has them together. Set 'pooling' in the other too."
                recorder.warn(spec, f"'{name}' and the baseline {apart}", topic=TABLE)
            if multipliers and theirs != outcome:
                recorder.warn(
                    spec, f"'{name}' has the multiplier of '{theirs}', not '{outcome}'.", topic=TABLE
                )


def _outcome(method: Method, estimates: Estimates, wanted: str | None = None) -> str | None:
    """Whose multiplier is compared. A method may have one for each of several variables."""
    rows = estimates.details.get("cumulative_multipliers", pd.DataFrame())
    if "variable" in rows:
        return wanted if wanted in set(rows["variable"]) else str(rows["variable"].iloc[0])
    return roles.output if (roles := method.roles()) else wanted


def _doubts(method: Method, baseline: Method, multipliers: bool) -> Iterator[str]:
    """Why an alternative's numbers may not mean what the baseline's do."""
    if method.level != baseline.level:
        yield f"has {method.level:.0%} bands, and the baseline {baseline.level:.0%}. Give them one 'level'."
    if multipliers:
        roles = list(filter(None, (method.roles(), baseline.roles())))
        if len(roles) == 1 and any(roles[0].shares.get(name) != 1 for name in roles[0].instruments):
            yield (
                "and the baseline differ in whether they turn logs into currency. A projection of logs "
                "gives an elasticity, not a multiplier, unless it has the setting 'fiscal'."
            )
        return
    sizes = [(each.name, dict(each).get("shock_size")) for each in (method, baseline)]
    if sizes[0] != sizes[1]:
        kind = "is another method, whose shock may have" if method.name != baseline.name else "has shocks of"
        yield f"{kind} another size. Set the same 'shock_size' in both, or compare multipliers."
    if set(dict(method).get("differenced", ())) != set(dict(baseline).get("differenced", ())):
        yield "has other variables in differences, so a change may stand beside a level. Compare multipliers."


def _rows(estimates: Estimates, multipliers: bool, outcome: str | None) -> pd.DataFrame:
    """The paths that can be compared. `moves` matches a shock across methods, whose names differ."""
    if multipliers:
        rows = estimates.details.get(
            "cumulative_multipliers", pd.DataFrame(columns=["unit", "shock", "horizon"])
        )
        if "state" in rows:
            rows = rows[rows["state"] == "all"]
        if "variable" in rows:
            rows = rows[rows["variable"] == outcome]
        rows = rows.assign(variable=_MULTIPLIER, measure=rows.get("measure", IN_CURRENCY))
    else:
        rows = estimates.responses
        rows = rows[rows["spec"] == next(iter(rows["spec"]), None)]
    rows = rows[rows["unit"] == POOLED] if (rows["unit"] == POOLED).any() else rows
    moves = rows.get("instrument", rows["shock"])
    shared = rows["shock"].groupby(moves).transform("nunique") > 1  # such as two kinds of spending shock
    return rows.assign(moves=moves.mask(shared, rows["shock"]))


def tables(shown: Shown) -> Iterator[Table]:
    if len(rows := shown.rows(TABLE)):
        title, quoted = f"Robustness: {_subject(shown, rows)}", rows.loc[rows["compared"], "horizon"].tolist()
        rows, keys = rows.drop(columns="compared"), ["shock", "alternative"]
        yield shown.by_horizon(TABLE, title, rows, keys, topics=["multipliers"], also=quoted)


def _subject(shown: Shown, rows: pd.DataFrame) -> str:
    variable = rows["variable"].iloc[0]
    return f"the {variable}" if variable == _MULTIPLIER else f"the response of {shown.label(variable)}"


def _dated_subject(shown: Shown, rows: pd.DataFrame) -> str:
    when = shown.over if rows["variable"].iloc[0] == _MULTIPLIER else shown.after
    return f"{_subject(shown, rows)} {when(rows['horizon'].iloc[0])}"


def figures(shown: Shown, unit: str) -> Drawers:
    return {TABLE: partial(_curve, shown, unit)} if len(shown.rows(TABLE, unit)) else {}


def _curve(shown: Shown, unit: str, name: str) -> Figure:
    from fiscalflow.exhibits import charts, style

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
