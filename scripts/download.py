"""The agencies -> one study's raw files, and the list of their checksums."""

import os

from fiscalflow.pipeline.job import Job
from fiscalflow.pipeline.manifest import REVALIDATE, write_manifest
from fiscalflow.pipeline.plan import Plan
from fiscalflow.sources.live.downloader import download_study


def main(job: Job) -> None:
    (study,) = job.arguments
    download_study(job.project, study, job.run, revalidate=REVALIDATE in os.environ)
    write_manifest(Plan(job.project.overrides), study)
