"""A study's rival specifications, and their equal mixture."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd

from fiscalflow.fitting.analyses import robustness, scenarios
from fiscalflow.methods.base import Method
from fiscalflow.models.mixture import mixture_band
from fiscalflow.notes import Note
from fiscalflow.results.estimates import Estimates, Recorder
from fiscalflow.results.names import DEBT, DEFICIT, MANY_UNITS, OUTPUT, POOLED
from fiscalflow.studies.from_yaml.settings import MIXTURE, Settings
from fiscalflow.words import listed

TABLE, PLANS = "specifications", "specification_scenarios"
SPECIFICATION = "specification"
_NUMBERS = ["estimate", "lower", "upper"]


def record(
    recorder: Recorder,
    settings: Settings,
    own: Estimates,
    found: Mapping[str, Estimates | str],
    methods: Mapping[str, Method],
) -> None:
    """The compared number and the scenarios under each. One with no estimates is given as the reason."""
    method = settings.methods[0]
    robustness.record(scratch := Recorder(), "", own, found, settings.compare, methods, to_mix=True)
    compared = scratch.finish()
    few = len(settings.units) <= MANY_UNITS
    notes = [
        replace(n, spec=settings.own_spec, topic=TABLE)
        for n in compared.notes
        if few or n.unit in ("", POOLED)
    ]
    recorder.extend(Estimates(pd.DataFrame(), pd.DataFrame(), {}, notes, {}))
    rows = compared.details[robustness.TABLE].rename(columns={"alternative": SPECIFICATION})
    if (rows := rows[rows[SPECIFICATION] != robustness.BASELINE])[SPECIFICATION].nunique() < 2:
        text = "Too few specifications are left to mix, so the results are those of the study's own settings."
        recorder.warn(settings.own_spec, text)
        return
    for title in rows[SPECIFICATION].unique():
        fitted = set(cast(Estimates, found[title]).details["diagnostics"]["unit"])
        if (
            not few
            and POOLED not in fitted
            and (lacking := sorted(set(own.details["diagnostics"]["unit"]) - fitted))
        ):
            text = (
                f"The specification '{title}' has no estimate for {listed(lacking)}, so it has fewer units."
            )
            recorder.warn(settings.own_spec, Note(text, units=tuple(lacking)), topic=TABLE)
    keys = ["shock", "variable", "horizon", "compared"]
    recorder.detail(TABLE, _with_mixture(rows, keys, method.level))
    plans = [
        estimates.details[scenarios.TABLE].assign(**{SPECIFICATION: title})
        for title in rows[SPECIFICATION].unique()
        if isinstance(estimates := found[title], Estimates) and scenarios.TABLE in estimates.details
    ]
    if plans:
        rows = pd.concat(plans)
        rows = rows[budget] if (budget := rows["role"].isin([OUTPUT, DEFICIT, DEBT])).any() else rows
        recorder.detail(PLANS, _with_mixture(rows, ["scenario", "variable", "horizon", "role"], method.level))


def with_own_verdicts(own: Estimates) -> Estimates:
    """A plan may hold further under the study's own settings than in the mixture, so verdicts say whose."""
    verdicts = ("plan_verdict", "plan_limit")
    return replace(
        own, notes=[replace(n, text=f"Baseline: {n.text}") if n.kind in verdicts else n for n in own.notes]
    )


def _with_mixture(rows: pd.DataFrame, keys: Sequence[str], level: float) -> pd.DataFrame:
    """The mixture's rows and then the rest. It ends where one of a unit's specifications does."""
    keys = ["unit", *keys]
    groups = rows.groupby(keys, sort=False)
    mixed = groups.agg(
        estimate=("estimate", "mean"),
        measure=("measure", "first"),
        lowest=("estimate", "min"),
        highest=("estimate", "max"),
        mixed=("estimate", "count"),
        reliable=("reliable", "all"),
    ).reset_index()
    ends = np.full((2, rows[SPECIFICATION].nunique(), len(mixed)), np.nan)
    ends[:, groups.cumcount(), groups.ngroup()] = rows[["lower", "upper"]].to_numpy().T
    mixed["lower"], mixed["upper"] = mixture_band(ends[0], ends[1], level)
    ended = mixed["mixed"] < mixed["unit"].map(rows.groupby("unit")[SPECIFICATION].nunique())
    mixed.loc[ended, [*_NUMBERS, "lowest", "highest"]] = np.nan
    mixed["reliable"] &= ~ended
    columns = [keys[0], SPECIFICATION, *keys[1:], *_NUMBERS, "measure", "reliable"]
    both = pd.concat([mixed.assign(**{SPECIFICATION: MIXTURE}), rows[columns]], ignore_index=True)
    return both[[*columns, "lowest", "highest", "mixed"]]
