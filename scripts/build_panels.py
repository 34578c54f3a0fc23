"""A study's tidy series -> its panels."""

from fiscalflow.pipeline.job import Job
from fiscalflow.pipeline.panel_stage import build_panels, substance
from fiscalflow.progress import log
from fiscalflow.series import TidySeries


def main(job: Job) -> str:
    """Returns the hash by which estimation is spared."""
    layout, study = job.project.layout, job.study
    panels = build_panels(study, TidySeries.load(layout.series(study.name)))
    log.info("Built: %s", ", ".join(panels.built))
    for name, reason in panels.skipped.items():
        log.info("Skipped %s: %s", name, reason)
    panels.save(layout.panels(study.name))
    return substance(panels)
