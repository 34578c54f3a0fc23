"""Every study's exhibits -> the scorecard, the workbook and the page. With a study's name, its own page."""

from fiscalflow.pipeline.job import Job
from fiscalflow.pipeline.missing_data import notices
from fiscalflow.report.assemble import assemble, assemble_study


def main(job: Job) -> None:
    project = job.project
    if job.arguments:
        assemble_study(project, job.study.name, notices(project, [job.study.name], named=True))
    else:
        assemble(project, notices(project, project.study_names))
