"""Reading a study's series from the project's raw files."""

from dataclasses import replace

from fiscalflow.config.project import DATASET, Project, Study, is_paper
from fiscalflow.config.series_names import Needs, with_pieces
from fiscalflow.config.user_files import ARCHIVE_FILES, UserFile, dropped_files
from fiscalflow.series import TidySeries
from fiscalflow.sources.collect import collect
from fiscalflow.sources.mixture import copy_or_example, flag_mixture


def build_series(project: Project, study: Study) -> TidySeries:
    settings = study.settings
    derived = [project.layout.derived(study.name, name) for name in settings.derived_series()]
    user_files = project.user_files(study.name)
    optional = settings.optional_series()
    if settings.example_files():
        dropped = [
            UserFile(path=path) for path in dropped_files(project.archive) if path.name not in ARCHIVE_FILES
        ]
        user_files = copy_or_example([*user_files[:-1], dropped, user_files[-1]], settings.required_needs())
    catalogue = settings.catalogue(project.catalogue)
    known = (
        [] if study.name.startswith(DATASET) else _known(project, with_pieces(settings.needs(), catalogue))
    )
    series = collect(settings.needs(), catalogue, project.archive, user_files, derived, known, optional)
    for at, origin in enumerate(series.origins):  # only the user's own files leave the units open
        if origin.variable in project.catalogue and not origin.users_name and origin.units == "as supplied":
            series.origins[at] = replace(origin, units=project.catalogue[origin.variable].units)
    return flag_mixture(series, [file for rank in user_files for file in rank], project.archive, settings)


def _known(project: Project, own: Needs) -> list[str]:
    """The variables that a file of the user's may be meant for."""
    others = [name for name in (*project.study_files, *project.dataset_files) if not is_paper(name)]
    return [
        *project.catalogue,
        *own,
        *(one for name in others for one in project.study(name).settings.needs()),
    ]
