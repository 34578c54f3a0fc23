"""What the microdata rules ask before any job starts. Light imports only."""

import hashlib
from pathlib import Path

from fiscalflow.config.project import WORKFLOW_ROOT, Project
from fiscalflow.fingerprints import code_digest, digest
from fiscalflow.studies.beraja.settings import Settings

_DIRECTORY_BYTES = 4096


def wage_fingerprints(project: Project, year: int | None = None) -> dict[str, str]:
    """Of one year's regression, or with no year, of the job that joins the years."""
    settings = project.study("beraja").settings
    assert isinstance(settings, Settings)
    code = code_digest(WORKFLOW_ROOT / "scripts" / "adjust_wages.py")
    if year is None:
        return {"code": code, "settings": digest(list(settings.years))}
    # Rules make the other kinds' files.
    names = settings.pums_files(year).values() if project.config.data == "archive" else ()
    files = [(name, _zip_digest(project.archive / name)) for name in names]
    return {"code": code, "settings": digest([settings.states, settings.acs_weights]), "files": digest(files)}


def _zip_digest(path: Path) -> str:
    """A zip ends with its members' sizes and checksums, which spares reading gigabytes at every start."""
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _DIRECTORY_BYTES))
        return hashlib.sha256(file.read()).hexdigest()
