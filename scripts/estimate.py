"""A study's panels -> its estimates. With a part's number after the study's name, only that part."""

from fiscalflow.fingerprints import file_digest
from fiscalflow.panels.panel import Panels
from fiscalflow.pipeline.estimation import built_from, estimate, sample
from fiscalflow.pipeline.job import Job
from fiscalflow.pipeline.panel_stage import for_estimation
from fiscalflow.progress import log
from fiscalflow.tasks import load_part, save_part


def main(job: Job) -> None:
    layout, study, seed = job.project.layout, job.study, job.project.config.seed
    panel_file, parts = layout.panels(study.name), study.settings.jobs
    panels = for_estimation(Panels.load(panel_file))
    if job.arguments[1:]:
        part = int(job.arguments[1])
        save_part(layout.part(study.name, part), sample(study, panels, seed, part, parts))
        return
    code = job.fingerprints["code"]
    sampled = None
    if parts > 1:
        sampled = {k: v for part in range(parts) for k, v in load_part(layout.part(study.name, part)).items()}
    estimates = estimate(study, panels, seed, sampled)
    for spec, reason in estimates.skipped.items():
        log.warning("Skipped %s: %s", spec, reason)
    for note in estimates.notes:
        log.info("%s: %s", note.spec, note.text)
    estimates.save(layout.study(study.name), built_from(study, panels, file_digest(panel_file), code, seed))
