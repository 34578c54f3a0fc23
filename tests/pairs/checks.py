"""All that is asked of one case. Each check gives a line for each fault."""

from pathlib import Path

from pairs.cases import OTHER_VARS, RECURSIVE, SIGNS, SIMULTANEOUS
from pairs.exhibits import Rows, wrong_lines, wrong_quotes
from pairs.in_yaml import study_of
from pairs.tables import differences, tables_of
from pairs.truth import wrong_numbers

import fiscalflow as ff


def truth_or_refusal(case, rearranged=False):
    try:
        run = case.run(rearranged)
    except (ff.FiscalflowError, ff.ModelError) as error:
        expected = any(words in str(error) for words in case.refusals)
        return [] if expected else [f"Refused: {error}"]
    return ["Not refused"] if case.refusals else list(wrong_numbers(case, tables_of(run)))


def exhibits(case, run):
    """Figures are slow, so the last unit stands for the rest, and one VAR for the figures that all share."""
    tables, faults = tables_of(run, every=True), []
    rows = Rows(tables, case.per_year)
    units = [case.economy.names[-1], "pooled"]
    skipped = [] if case.method is RECURSIVE and "units" not in case else ["shocks", "history", "lag_choice"]
    if case.method in OTHER_VARS:
        skipped += ["alone", "pooled", "average"]
    for analysis in run.values():
        faults += [*wrong_quotes(analysis, rows), *wrong_lines(analysis, rows, units, skipped)]
    return faults


def invariance(case, run):
    # A posterior's draws of the slopes share their random numbers with those of the constant.
    sampled = case.method in (SIGNS, SIMULTANEOUS) or "prior" in case
    return list(differences(tables_of(run), tables_of(case.run(rearranged=True)), 0.02 if sampled else 1e-5))


def as_a_study(case, run, own_study):
    """`own_study` runs a study's file in the current folder."""
    if case.in_growth and "plain logs" in case:  # a study's growth rates are always in percent
        return []
    stored = own_study(study_of(case, Path.cwd())).estimates.tables
    return list(differences(tables_of(run), stored, 1e-4))


def everything(case, own_study):
    run = case.run()
    return [
        *wrong_numbers(case, tables_of(run)),
        *exhibits(case, run),
        *(f"Rearranged: {fault}" for fault in invariance(case, run)),
        *(f"As a study: {fault}" for fault in as_a_study(case, run, own_study)),
    ]
