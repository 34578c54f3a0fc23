"""Reading a study's series from the project's raw files."""

from fiscalflow.config.project import Project, Study
from fiscalflow.series import TidySeries
from fiscalflow.sources.collect import collect


def build_series(project: Project, study: Study) -> TidySeries:
    derived = [project.layout.derived(study.name, name) for name in study.settings.derived_series()]
    return collect(study.settings.needs(), project.catalogue, project.archive, project.config.files, derived)
