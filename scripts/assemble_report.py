"""Every study's exhibits -> the scorecard, the workbook and the page."""

from fiscalflow.pipeline.job import Job, run_job
from fiscalflow.report.page import write_page
from fiscalflow.report.results import StudyResults
from fiscalflow.report.scorecard import score_study, write_scorecard
from fiscalflow.report.workbook import write_workbook


def main(job: Job) -> None:
    project, layout = job.project, job.project.layout
    studies = [StudyResults.load(layout, name) for name in project.study_names]
    rows = [row for study in studies for row in score_study(study, project.config_folders)]
    write_scorecard(layout.scorecard, rows)
    write_workbook(layout.workbook, studies, rows)
    write_page(layout.report, studies)


if __name__ == "__main__":
    run_job(main)
