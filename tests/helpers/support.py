"""Running a study in this process, without Snakemake."""

from dataclasses import dataclass

from fiscalflow.config.project import Study
from fiscalflow.panels.panel import Panels
from fiscalflow.pipeline.estimation import estimate
from fiscalflow.pipeline.panel_stage import build_panels
from fiscalflow.pipeline.series_stage import build_series
from fiscalflow.results.estimates import Estimates
from fiscalflow.studies.registry import open_project


@dataclass
class StudyRun:
    study: Study
    panels: Panels
    estimates: Estimates

    def exhibits(self):
        return list(self.study.module("exhibits").exhibits(self.estimates, self.panels, self.study.settings))

    def summary(self):
        return self.study.module("summary").summarise(self.estimates, self.panels, self.study.settings)


def study_panels(name, archive, **settings):
    project = open_project({"data": "archive", "archive": str(archive), "settings": {name: settings}})
    study = project.study(name)
    return study, build_panels(study, build_series(project, study))


def run_study(name, archive, seed=1, **settings):
    study, panels = study_panels(name, archive, **settings)
    return StudyRun(study, panels, estimate(study, panels, seed))
