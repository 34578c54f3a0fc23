"""Reading a study's series from the project's raw files."""

from fiscalflow.config.project import Project, Study
from fiscalflow.series import TidySeries
from fiscalflow.sources.collect import collect


def build_series(project: Project, study: Study) -> TidySeries:
    settings = study.settings
    derived = [project.layout.derived(study.name, name) for name in settings.derived_series()]
    own_files = project.own_files(study.name)
    known = []
    if any(own_files):
        known = [
            *project.catalogue,
            *(v for name in project.study_files for v in project.study(name).settings.needs()),
        ]
    catalogue = settings.catalogue(project.catalogue)
    return collect(settings.needs(), catalogue, project.archive, own_files, derived, known)
