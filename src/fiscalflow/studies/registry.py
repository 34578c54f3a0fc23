"""Which package implements a study. Light imports only: the Snakefile loads this."""

import re
from collections.abc import Mapping
from typing import Any

from fiscalflow.config.project import DATASET, DEBT_STUDY, Project, is_paper
from fiscalflow.config.study import StudySettings
from fiscalflow.datasets.settings import DatasetSettings
from fiscalflow.errors import ConfigError
from fiscalflow.lazy import import_for_planning
from fiscalflow.methods.registry import METHODS

_FROM_YAML = "from_yaml"


def open_project(overrides: Mapping[str, Any] | None = None) -> Project:
    """The project in the current folder, with `overrides` laid over its config.yaml."""
    return Project(overrides or {}, _implementation)


def _implementation(name: str, content: Mapping[str, Any], origin: str) -> tuple[str, type[StudySettings]]:
    """A paper has a package of its own name. Studies defined in YAML share one, and name their `method`."""
    if name.startswith(DATASET):
        return "fiscalflow.datasets", DatasetSettings
    own = is_paper(name) or content.get("method") == DEBT_STUDY
    package = f"fiscalflow.studies.{name if is_paper(name) else DEBT_STUDY if own else _FROM_YAML}"
    settings = import_for_planning(f"{package}.settings")
    if own:
        return package, settings.Settings
    if content.get("method") not in METHODS:
        found = f"is {content['method']!r}" if "method" in content else "is missing"
        if method := settings.PAPERS_METHODS.get(re.sub(r"[\s-]+", "_", str(content.get("method")).lower())):
            found += f". For that paper's method, write {method}"
        allowed = ", ".join([*METHODS, DEBT_STUDY])
        raise ConfigError(f"Bad settings in {origin}: 'method' {found}. Allowed: {allowed}.")
    return package, settings.settings_of(content["method"])
