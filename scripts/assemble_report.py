"""Every study's exhibits -> the scorecard, the workbook and the page."""

from fiscalflow.pipeline.job import Job, run_job
from fiscalflow.report.assemble import assemble


def main(job: Job) -> None:
    assemble(job.project)


if __name__ == "__main__":
    run_job(main)
