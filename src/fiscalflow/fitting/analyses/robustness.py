"""How far does the answer move under other choices?"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import pandas as pd

from fiscalflow.config.shared_settings import SharedSettings
from fiscalflow.errors import ConfigError
from fiscalflow.methods.base import Method
from fiscalflow.methods.plans import Compared
from fiscalflow.methods.projections.settings import ProjectionSettings
from fiscalflow.methods.settings import require_names
from fiscalflow.notes import Note
from fiscalflow.periods import PERIODS_A_YEAR, frequency_of
from fiscalflow.results.estimates import CORRECTED, Estimates, Recorder
from fiscalflow.results.names import OF_UNITS, POOLED
from fiscalflow.results.reliability import RELIABLE
from fiscalflow.results.unit_record import IN_CURRENCY

TABLE = "robustness"
BASELINE = "Baseline"
MULTIPLIER = "cumulative multiplier"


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
    to_mix: bool = False,
) -> None:
    """One table of the compared number. An alternative that could not be estimated is given as the reason.

    `methods` has the baseline's too. Of pooled units only the average is compared. Numbers that are `to_mix`
    are every unit's, and must mean the same.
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
        problem = None
        if rows.empty:
            wanted = "multiplier" if multipliers else f"response of '{variable}'"
            remedy = "Give it the same variables" + (", and the setting 'fiscal'." if multipliers else ".")
            problem = Note(f"has no {wanted} for {', '.join(names)}.", remedy=remedy)
        elif frequency_of(estimates.details["diagnostics"]["first"].iloc[0]) != frequency:
            problem = Note("has horizons of another frequency.")
        elif rows["horizon"].max() < horizon:
            remedy = "Raise its 'horizon', or lower 'compare.horizon'."
            problem = Note(f"ends before horizon {horizon}.", remedy=remedy)
        doubts = [] if name == BASELINE else list(_doubts(methods[name], methods[BASELINE], multipliers))
        if (POOLED in set(rows["unit"])) != (POOLED in set(own["unit"])):
            text = "and the baseline are not both pooled, so no figure has them together."
            doubts.append(Note(text, remedy="Set 'pooling' in the other too."))
        if multipliers and theirs != outcome:
            doubts.append(Note(f"has the multiplier of '{theirs}', not '{outcome}'."))
        if problem := problem or (doubts[0] if to_mix and doubts else None):
            text = f"The alternative '{name}' is left out. It {problem.text}"
            recorder.warn(spec, replace(problem, text=text), topic=TABLE)
            continue
        rows = rows.assign(
            alternative=name, shock=rows["moves"].map(names), compared=rows["horizon"] == horizon
        )
        if not to_mix and (rows["unit"] == POOLED).any():
            rows = rows[rows["unit"] == POOLED]
        values = [column for column in ("estimate", "lower", "upper", CORRECTED) if column in rows]
        more = ["measure", "compared", RELIABLE]
        recorder.detail(
            TABLE,
            rows[["unit", "alternative", "shock", "variable", "horizon", *values, *more]],
        )
        if name != BASELINE:
            known = {note.text for note in baseline.notes}
            new = [n for n in estimates.notes if n.warning and n.text not in known]
            # Of many units, the table of warnings has each one's, and the baseline's summary points to it.
            for note in (n for n in new if n.kind != OF_UNITS):
                recorder.warn(spec, replace(note, text=f"{name}: {note.text}"), note.unit, TABLE)
            for doubt in doubts:
                recorder.warn(spec, replace(doubt, text=f"'{name}' {doubt.text}"), topic=TABLE)


def _outcome(method: Method, estimates: Estimates, wanted: str | None = None) -> str | None:
    """Whose multiplier is compared. A method may have one for each of several variables."""
    rows = estimates.details.get("cumulative_multipliers", pd.DataFrame())
    if "variable" in rows:
        return wanted if wanted in set(rows["variable"]) else str(rows["variable"].iloc[0])
    return roles.output if (roles := method.roles()) else wanted


def _doubts(method: Method, baseline: Method, multipliers: bool) -> Iterator[Note]:
    """Why an alternative's numbers may not mean what the baseline's do."""
    if method.level != baseline.level:
        yield Note(
            f"has {method.level:.0%} bands, and the baseline {baseline.level:.0%}.",
            remedy="Give them one 'level'.",
        )
    if multipliers:
        roles = list(filter(None, (method.roles(), baseline.roles())))
        if len(roles) == 1 and any(roles[0].shares.get(name) != 1 for name in roles[0].instruments):
            yield Note(
                "and the baseline differ in whether they turn logs into currency. A projection of logs "
                "gives an elasticity, not a multiplier.",
                remedy="Give the projection the setting 'fiscal'.",
            )
        return
    theirs, ours = SharedSettings.of(method), SharedSettings.of(baseline)
    is_set = theirs.shock_size in ("unit", "percent_of_gdp")
    if theirs.shock_size != ours.shock_size or (method.name != baseline.name and not is_set):
        kind = "is another method, whose shock may have" if method.name != baseline.name else "has shocks of"
        yield Note(
            f"{kind} another size.", remedy="Set the same 'shock_size' in both, or compare multipliers."
        )
    elif isinstance(method, ProjectionSettings) and bool(method.roles()) != bool(baseline.roles()):
        yield Note("has an impulse of another size, since only one has 'fiscal'.", remedy="Give it to both.")
    if set(theirs.differenced) != set(ours.differenced):
        yield Note(
            "has other variables in differences, so a change may stand beside a level.",
            remedy="Compare multipliers.",
        )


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
        rows = rows.assign(variable=MULTIPLIER, measure=rows.get("measure", IN_CURRENCY))
    else:
        rows = estimates.responses
        rows = rows[rows["spec"] == next(iter(rows["spec"]), None)]
    moves = rows.get("instrument", rows["shock"])
    shared = rows["shock"].groupby(moves).transform("nunique") > 1  # such as two kinds of spending shock
    return rows.assign(moves=moves.mask(shared, rows["shock"]))
