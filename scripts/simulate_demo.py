"""A seed -> the demo economy's archive."""

from fiscalflow.pipeline.job import Job
from fiscalflow.sources.demo.archive import write_demo_archive


def main(job: Job) -> None:
    write_demo_archive(job.project.layout.stored_archive, job.project.catalogue, job.project.config.demo_seed)
