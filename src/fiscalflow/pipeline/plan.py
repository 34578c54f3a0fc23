"""What the Snakefile asks about a project: each job's files, fingerprints and command."""

import json
import shlex
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fiscalflow.config.catalogue import Source
from fiscalflow.config.layout import SIMULATED_MARK
from fiscalflow.config.project import PACKAGE_ROOT, WORKFLOW_ROOT, Study
from fiscalflow.config.providers import module_of
from fiscalflow.config.published_files import published_file
from fiscalflow.config.user_files import UserFile, dropped_files
from fiscalflow.errors import ConfigError
from fiscalflow.fingerprints import code_digest, digest, file_digest
from fiscalflow.studies.registry import open_project

Fingerprints = dict[str, str]

# Otherwise glibc hands each large array back to the kernel, which must clear the pages again for the next.
_REUSE_MEMORY = "MALLOC_MMAP_THRESHOLD_=32000000 MALLOC_TRIM_THRESHOLD_=128000000"


def settings_digest(study: Study) -> str:
    """How the work is split does not change the results, so it is left out."""
    return digest(study.settings.model_dump(mode="json", exclude={"jobs"}))


class Plan:
    def __init__(self, overrides: Mapping[str, Any]) -> None:
        self.project = open_project(overrides)
        self.layout = self.project.layout
        self.data = self.project.config.data

    def check(self) -> None:
        """Validate everything now, before any job starts."""
        _ = self.project.archive, self.project.catalogue, self.project.study_names
        for name in self.project.study_files:
            self.project.study(name)
        for file in (file for name in self.project.study_names for file in self.user_files(name)):
            if not file.location.is_file():
                raise ConfigError(f"'files' names {file.path}, which does not exist. Correct the path.")

    def command(self, script: str) -> str:
        """The start of a job's shell command. Every job is one process with one thread."""
        threads = [f"{library}_NUM_THREADS=1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")]
        overrides = json.dumps(self.project.overrides, default=str)
        start = [sys.executable, "-P", "-m", "fiscalflow.pipeline.start"]  # -P: no imports from the project
        words = [*start, str(_script(script)), "--config", overrides]
        return " ".join([*threads, "VECLIB_MAXIMUM_THREADS=1", _REUSE_MEMORY, shlex.join(words)])

    def sources(self, name: str) -> list[Source]:
        """The catalogue's sources for the series that a study needs."""
        catalogue = self.project.catalogue
        return [
            source
            for variable, units in self.project.study(name).settings.needs().items()
            if variable in catalogue
            for source in catalogue[variable].sources
            if set(source.areas) & set(units)
        ]

    def user_files(self, name: str) -> list[UserFile]:
        return [file for rank in self.project.user_files(name) for file in rank]

    def raw_files(self, name: str) -> list[Path]:
        """The files that a study may read, whether or not they exist."""
        names = {file for source in self.sources(name) for file in source.files}
        archive = self.project.archive
        own = [file.location for file in self.user_files(name)]
        return [*(archive / file for file in sorted({*names, SIMULATED_MARK})), *dropped_files(archive), *own]

    def derived_files(self, name: str) -> list[Path]:
        return [
            self.layout.derived(name, item) for item in self.project.study(name).settings.derived_series()
        ]

    def series_fingerprints(self, name: str) -> Fingerprints:
        needs = self.project.study(name).settings.needs()
        catalogue = self.project.study(name).settings.catalogue(self.project.catalogue)
        entries = [catalogue[v].model_dump() for v in needs if v in catalogue]
        user_files, meant = self.user_files(name), self.project.study(name).settings.meant_from_providers()
        # Contents, not dates: a file may be replaced by an older one. Rules make the other kinds' files.
        given = self.raw_files(name) if self.data == "archive" else [file.location for file in user_files]
        return {
            "code": code_digest(
                _script("build_series"), *(module_of(s.provider) for s in self.sources(name))
            ),
            "settings": digest([needs, entries, [file.model_dump() for file in user_files], meant]),
            "files": digest([(path.name, file_digest(path)) for path in given if path.is_file()]),
        }

    def panel_fingerprints(self, name: str) -> Fingerprints:
        return self._study_fingerprints(name, "build_panels", "panel")

    def estimate_fingerprints(self, name: str) -> Fingerprints:
        return self._study_fingerprints(name, "estimate", "estimate") | {
            "seed": str(self.project.config.seed)
        }

    def exhibit_fingerprints(self, name: str) -> Fingerprints:
        return self._study_fingerprints(name, "draw_exhibits", "exhibits", "summary")

    def demo_fingerprints(self) -> Fingerprints:
        sources = {name: [s.model_dump() for s in v.sources] for name, v in self.project.catalogue.items()}
        return {
            "code": code_digest(_script("simulate_demo")),
            "settings": digest([self.project.config.demo_seed, sources]),
        }

    def report_fingerprints(self) -> Fingerprints:
        project = self.project
        published = filter(
            None, (published_file(n, project.published_folders(n)) for n in project.study_files)
        )
        templates = sorted(path for path in (PACKAGE_ROOT / "report").glob("templates/*") if path.is_file())
        return {
            "code": code_digest(_script("assemble_report")),
            "settings": digest([self.project.study_names, self.project.config.studies]),
            "files": digest([(path.name, file_digest(path)) for path in (*published, *templates)]),
        }

    def _study_fingerprints(self, name: str, script: str, *stages: str) -> Fingerprints:
        study = self.project.study(name)
        modules = [f"{study.package}.{stage}" for stage in stages]
        modules += study.settings.code_modules()
        return {"code": code_digest(_script(script), *modules), "settings": settings_digest(study)}


def _script(name: str) -> Path:
    return WORKFLOW_ROOT / "scripts" / f"{name}.py"
