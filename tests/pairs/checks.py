"""All that is asked of one case. Each check gives a line for each fault."""

import html
import re
from pathlib import Path

from pairs.cases import OTHER_VARS
from pairs.drawing import read
from pairs.in_yaml import study_of
from pairs.lines import kind_of, wrong_lines
from pairs.quotes import wrong_quotes
from pairs.rows import Rows
from pairs.shown import shown_by, summary_of
from pairs.tables import arrays, differences, tables_of
from pairs.truth import wrong_numbers

import fiscalflow as ff

_VALUES = ("estimate", "bias_corrected", "lower", "upper")
_OWN_FIGURES = ("impulse_multipliers", "elasticity_curve")
"""Those that the recursive VAR lacks."""


def _or_refusal(case, check):
    try:
        run = case.run()
    except (ff.FiscalflowError, ff.ModelError) as error:
        expected = any(words in str(error) for words in case.refusals)
        return [] if expected else [f"Refused: {error}"]
    return ["Not refused"] if case.refusals else list(check(run))


def truth_or_refusal(case):
    return _or_refusal(case, lambda run: wrong_numbers(case, tables_of(run, every=False)))


def all_or_refusal(case):
    """The truth, every line, every quoted number, and that neither order nor currency changes them."""
    return _or_refusal(case, lambda run: _wrong_in_run(case, run, shown_by(run)))


def everything(case, own_study):
    """The same, and that a notebook shows what was checked, and that a study's file gives the same tables."""
    shown = shown_by(run := case.run())
    return [
        *_wrong_in_run(case, run, shown),
        *(f"In a notebook: {fault}" for fault in in_a_notebook(case, run, shown)),
        *(f"As a study: {fault}" for fault in as_a_study(case, run, own_study)),
    ]


def _wrong_in_run(case, run, shown):
    tables = tables_of(run)
    rows = Rows(tables, case.per_year)
    yield from wrong_numbers(case, tables)
    yield from wrong_quotes(shown, rows)
    yield from wrong_lines(shown, rows)
    yield from (f"Rearranged: {fault}" for fault in invariance(case, run, tables, shown))


def invariance(case, run, tables, shown):
    """Of every column of every table, of the warnings and of the brief's answer."""
    other = case.run(rearranged=True)
    yield from differences(tables, tables_of(other))
    if changed := _warnings(run) ^ _warnings(other):
        yield f"the warnings differ: {changed}"
    if (answer := summary_of(other["result"]).plain_answer) != shown.summary.plain_answer:
        yield f"the answer is '{shown.summary.plain_answer}' or '{answer}'"


def _warnings(run):
    return {text for analysis in run.values() for text in analysis.warnings}


def in_a_notebook(case, run, shown):
    """Whether the HTML has the checked sentences and cells, and Matplotlib's figures the checked panels.

    Matplotlib is slow, so the last figure of each kind stands for the rest.
    """
    printed = [table.display.astype(str).to_numpy().ravel().tolist() for table in shown.tables]
    last = {kind_of(figure)[0]: figure for figure in shown.figures}
    for analysis in run.values():
        page = html.unescape(analysis._repr_html_())
        if (finding := re.search("<p>(.*?)</p>", page, re.DOTALL)[1]) not in shown.findings:
            yield f"the finding is another: {finding}"
        for title, table in re.findall("<h4>(.*?)</h4>(.*?)</table>", page, re.DOTALL):
            if re.findall("<td>(.*?)</td>", table) not in printed:
                yield f"the table '{title}' is another"
        names = analysis.figures
        for kind, figure in last.items():
            name = figure.name.removeprefix("figure_")
            if name in names and (case.method not in OTHER_VARS or kind in _OWN_FIGURES):
                panels = [read(axes).plain() for axes in analysis.plot(name).axes]
                if panels != [panel.plain() for panel in figure.figure]:
                    yield f"the figure {name} is another"


def as_a_study(case, run, own_study):
    """`own_study` runs a study's file in the current folder."""
    if case.in_growth and "plain logs" in case:  # a study's growth rates are always in percent
        return []
    stored = own_study(study_of(case, Path.cwd())).estimates.tables
    stored = {name: arrays(frame) for name, frame in stored.items()}
    return list(differences(tables_of(run, every=False), stored, 1e-4, _VALUES))
