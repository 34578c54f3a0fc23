"""A study taken from its raw files to its page, in this process."""

from fiscalflow.exhibits.render.writer import write_exhibits
from fiscalflow.exhibits.style import house_style
from fiscalflow.pipeline.estimation import estimate
from fiscalflow.pipeline.panel_stage import build_panels
from fiscalflow.pipeline.series_stage import build_series
from fiscalflow.report.assemble import assemble_study
from fiscalflow.studies.registry import open_project


def few_of_europe(units, **config):
    """The EU study, quick: a few countries and draws, and no alternatives."""
    settings = {"units": units, "settings": {"draws": 40}, "robustness": None, "specifications": None}
    return open_project(config | {"settings": {"europe": settings}})


@house_style()
def write_study(project, name):
    """Returns the folder of its results."""
    study, layout = project.study(name), project.layout
    series = build_series(project, study)
    series.save(layout.series(name))
    panels = build_panels(study, series)
    panels.save(layout.panels(name))
    estimates = estimate(study, panels, 1)
    estimates.save(layout.study(name), {"seed": 1, "settings": {}})
    exhibits = study.module("exhibits").exhibits(estimates, panels, study.settings)
    summary = study.module("summary").summarise(estimates, panels, study.settings)
    write_exhibits(layout.study(name), exhibits, summary, estimates, panels.simulated, panels=panels)
    return assemble_study(project, name).parent.absolute()
