"""Raw files -> a dataset and its codebook."""

import logging

from fiscalflow.config.project import DATASET
from fiscalflow.datasets.dataset import build_dataset
from fiscalflow.datasets.settings import DatasetSettings
from fiscalflow.exhibits.render.dataset_files import write_dataset
from fiscalflow.pipeline.job import Job
from fiscalflow.pipeline.series_stage import build_series
from fiscalflow.progress import log


def main(job: Job) -> None:
    project, (name,) = job.project, job.arguments
    reader = project.study(DATASET + name)
    assert isinstance(reader.settings, DatasetSettings)
    dataset = build_dataset(build_series(project, reader), reader.settings, project.catalogue)
    log.info("Built: %s", dataset.extent)
    is_own = not project.is_default(reader.name)  # a packaged one's gaps are in the report's picture
    for note in dataset.notes:
        log.log(logging.WARNING if note.warning and is_own else logging.INFO, "%s: %s", name, note.message)
    write_dataset(dataset, project.layout.dataset(name))
