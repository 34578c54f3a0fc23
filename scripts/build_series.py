"""Raw files -> one study's tidy series."""

from fiscalflow.pipeline.job import Job
from fiscalflow.pipeline.series_stage import build_series
from fiscalflow.progress import log


def main(job: Job) -> None:
    series = build_series(job.project, job.study)
    for origin in series.origins:
        log.info("%s for %d unit(s) from %s", origin.variable, len(origin.areas), origin.file)
    series.save(job.project.layout.series(job.study.name))
