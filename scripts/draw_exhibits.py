"""A study's estimates -> its tables, figures and summary."""

from fiscalflow.exhibits.render.writer import write_exhibits
from fiscalflow.exhibits.style import house_style
from fiscalflow.panels.panel import Panels
from fiscalflow.pipeline.job import Job
from fiscalflow.results.estimates import Estimates


@house_style()
def main(job: Job) -> None:
    layout, study = job.project.layout, job.study
    folder = layout.study(study.name)
    estimates, panels = Estimates.load(folder), Panels.load(layout.panels(study.name))
    exhibits = study.module("exhibits").exhibits(estimates, panels, study.settings)
    summary = study.module("summary").summarise(estimates, panels, study.settings)
    write_exhibits(folder, exhibits, summary, estimates, panels.simulated, panels=panels)
