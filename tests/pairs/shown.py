"""All that a run shows: its sentences, headline numbers, printed tables and figures."""

from dataclasses import dataclass, field, replace

from pairs.drawing import standing_in

from fiscalflow.exhibits.findings import summary
from fiscalflow.exhibits.view import ResultView
from fiscalflow.results.summary import Summary


@dataclass
class Shown:
    summary: Summary
    """What a study's report and brief quote."""
    findings: list = field(default_factory=list)
    tables: list = field(default_factory=list)
    figures: list = field(default_factory=list)
    """In each, `figure` is the list of its panels."""


def summary_of(result):
    return summary(result.method, ResultView(result.method, result._estimates, {}))


def shown_by(run):
    """As `save` makes them, but with no file and no Matplotlib figure."""
    for name, analysis in run.items():
        view = ResultView(analysis.method, analysis._everything(), {})
        if name == "result":
            found = summary(analysis.method, view)
            shown = Shown(found, [found.answer, found.plain_answer], analysis._tables(view))
        else:
            _, finding, tables = analysis._text()
            shown.findings.append(finding)
            shown.tables += tables
        with standing_in():
            drawn = [draw() for draw in analysis._figures(view).values()]
        shown.figures += [replace(one, figure=one.figure.panels) for one in drawn]
    return shown
