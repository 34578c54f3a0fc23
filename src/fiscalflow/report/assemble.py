"""The last stage: the scorecard, the workbook and the page, or what can be shown after a failed run."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from fiscalflow.config.project import Project
from fiscalflow.errors import ConfigError
from fiscalflow.report.notices import Notice
from fiscalflow.report.page.render import write_page
from fiscalflow.report.scorecard import score_study, write_scorecard
from fiscalflow.report.study_results import load_studies
from fiscalflow.report.workbook import write_workbook


def assemble(project: Project, notices: Sequence[Notice] = ()) -> None:
    layout = project.layout
    studies = load_studies(project, project.study_names)
    rows = [row for study in studies for row in score_study(study, project.published_folders(study.name))]
    write_scorecard(layout.scorecard, rows)
    write_workbook(layout.workbook, studies, rows)
    write_page(layout.report, project, studies, rows, notices=notices)


def assemble_study(project: Project, name: str, notices: Sequence[Notice] = ()) -> Path:
    """A page and a workbook of one study, in that study's folder."""
    (study,) = load_studies(project, [name])
    path, rows = project.layout.study_page(name), score_study(study, project.published_folders(name))
    write_workbook(project.layout.study_workbook(name), [study], rows)
    write_page(path, project, [study], rows, notices=notices)
    return path


def assemble_incomplete(
    project: Project,
    current: Sequence[str],
    problems: Mapping[str, Sequence[str]],
    notices: Sequence[Notice] = (),
) -> None:
    """A page of the studies that are up to date, which opens with the problems."""
    studies = load_studies(project, current)
    rows, problems = [], dict(problems)
    for study in studies:
        try:
            rows += score_study(study, project.published_folders(study.name))
        except ConfigError as error:
            problems[f"{study.name}'s scorecard"] = [str(error)]
    write_page(project.layout.incomplete_report, project, studies, rows, problems, notices)
