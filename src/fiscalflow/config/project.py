"""A project's configuration: packaged defaults, then `config/`, then the command line."""

import importlib
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from pathlib import Path
from types import ModuleType
from typing import Any, Literal

from pydantic import Field

from fiscalflow.config.catalogue import Catalogue, read_catalogue
from fiscalflow.config.layout import Layout
from fiscalflow.config.live import LiveSettings
from fiscalflow.config.renamed import overlaid, readings
from fiscalflow.config.study import StudySettings
from fiscalflow.config.user_files import UserFile, frozen_file
from fiscalflow.config.validation import Strict, merged, read_yaml, validate
from fiscalflow.errors import ConfigError
from fiscalflow.formats import check_folder

PACKAGE_ROOT = Path(__file__).resolve().parents[1]
_INSTALLED = PACKAGE_ROOT / "_workflow"
WORKFLOW_ROOT = _INSTALLED if _INSTALLED.is_dir() else PACKAGE_ROOT.parents[1]
"""The folder with the Snakefile and the default configuration, installed or in a checkout."""

DEFAULTS = WORKFLOW_ROOT / "config"

DEBT_STUDY = "debt_analysis"
DATASET = "dataset-"
"""Before a dataset's name, wherever it stands for a study: in targets, logs and lists of downloads."""

_RESERVED_NAMES = ("all", "raw", "report", "own")


def config_folders() -> list[Path]:
    """The packaged defaults, and then the current folder's own."""
    local = Path("config")
    return [local] if local.resolve() == DEFAULTS else [DEFAULTS, local]


def is_paper(name: str) -> bool:
    """Whether the study has a package of its own. The others are defined in YAML."""
    return (
        name not in ("from_yaml", DEBT_STUDY) and (PACKAGE_ROOT / "studies" / name / "settings.py").exists()
    )


class Config(Strict):
    """The content of config.yaml."""

    data: Literal["demo", "archive", "live"] = Field(
        "demo", description="Where raw files come from: a simulated economy, a folder, or the agencies"
    )
    archive: Path | None = Field(None, description="The folder to read when `data` is archive")
    seed: int = Field(1, ge=0, description="The seed of the estimators")
    demo_seed: int = Field(1, ge=0, description="The seed of the simulated economy")
    studies: tuple[str, ...] | None = Field(
        None, min_length=1, description="The studies to build. By default, every file in studies/"
    )
    datasets: tuple[str, ...] | None = Field(
        None, description="Those to build. By default your own, and the packaged ones unless `studies` is set"
    )
    settings: dict[str, dict[str, Any]] = Field(
        {}, description="Overrides of the files in studies/, by study"
    )
    files: tuple[UserFile, ...] = Field(
        (), description="Your own data files, which take the providers' place"
    )
    live: LiveSettings = Field(LiveSettings(), description="How to download when `data` is live")


@dataclass(frozen=True)
class Study:
    """A study's name, the package that implements it, and its checked settings."""

    name: str
    package: str
    settings: StudySettings
    given: Mapping[str, Any] = field(default_factory=dict, compare=False)
    """The settings as they were written, with all their layers merged."""

    def module(self, stage: str) -> ModuleType:
        """The study's `panel`, `estimate`, `exhibits` or `summary` module."""
        return importlib.import_module(f"{self.package}.{stage}")


Implementation = Callable[[str, Mapping[str, Any], str], tuple[str, type[StudySettings]]]
"""(a study's name, its settings, where they came from) -> its package and the model of its settings."""


class Project:
    """The configuration in the current folder. Each part is read and checked on first use.

    `studies.registry.open_project` makes one.
    """

    def __init__(self, overrides: Mapping[str, Any], implementation: Implementation) -> None:
        self.overrides, self._implementation = dict(overrides), implementation
        self.config_folders = config_folders()
        self._layers = _read(folder / "config.yaml" for folder in self.config_folders)
        self._layers["the command line"] = self.overrides
        origin = "config/config.yaml" + (" or on the command line" if self.overrides else "")
        given = _merged(self._layers.values())
        if isinstance(given.get("studies"), str):
            given["studies"] = given["studies"].split(",")
        if given.get("data") == "archive" and given.get("archive"):
            # First, because a newer archive's own config/ may hold settings that are unknown here.
            check_folder(Path(str(given["archive"])).expanduser())
        self.config = validate(Config, given, origin)
        self.layout = Layout(self.config.data)
        self._studies: dict[str, Study] = {}
        if self.config.data != "archive" and self.overrides.get("archive"):
            raise ConfigError(
                f"An archive was given, but 'data' is '{self.config.data}', so it would not be read. "
                "Add --data archive (with Snakemake: --config data=archive)."
            )

    @cached_property
    def archive(self) -> Path:
        """The folder that raw files are read from."""
        if self.config.data != "archive":
            check_folder(self.layout.stored_archive)
            return self.layout.stored_archive
        if self.config.archive is None:
            raise ConfigError(
                "'data' is 'archive' but no folder is given. "
                "Add --archive PATH (with Snakemake: --config archive=PATH)."
            )
        folder = self.config.archive.expanduser()
        if not folder.is_dir():
            raise ConfigError(f"The archive '{folder}' is not a folder. Correct the 'archive' setting.")
        return folder

    @cached_property
    def catalogue(self) -> Catalogue:
        return read_catalogue(self.config_folders)

    @cached_property
    def study_files(self) -> dict[str, list[Path]]:
        """Every study that is defined, selected or not, with its files from default to local."""
        return self._files_in("studies", "method")

    @cached_property
    def dataset_files(self) -> dict[str, list[Path]]:
        """The same for datasets, each under `DATASET` and its name."""
        return {DATASET + name: files for name, files in self._files_in("datasets", "variables").items()}

    def _files_in(self, kind: str, mark_of_a_whole: str) -> dict[str, list[Path]]:
        files: dict[str, list[Path]] = {}
        for folder in self.config_folders:
            for path in sorted([*folder.glob(f"{kind}/*.yaml"), *folder.glob(f"{kind}/*.yml")]):
                if not re.fullmatch(r"[A-Za-z]\w*", path.stem, re.ASCII) or path.stem in _RESERVED_NAMES:
                    raise ConfigError(
                        f"{path}: the name must be a letter followed by letters, digits or _, "
                        f"and none of {', '.join(_RESERVED_NAMES)}. Rename the file."
                    )
                if path.stem in files and not is_paper(path.stem) and mark_of_a_whole in read_yaml(path):
                    files[path.stem] = []  # all the user's, and only sharing a default's name
                files.setdefault(path.stem, []).append(path)
        return files

    def is_default(self, name: str) -> bool:
        """Whether the study or dataset ships with fiscalflow. A checkout's own config/ counts as shipped."""
        if name.startswith(DATASET) and name not in (f"{DATASET}states", f"{DATASET}countries"):
            return False
        return self._files_of(name)[0].is_relative_to(self.config_folders[0])

    def published_folders(self, name: str) -> list[Path]:
        """Where to look for a study's published numbers. A default's do not apply to its namesake."""
        return self.config_folders if self.is_default(name) else self.config_folders[-1:]

    @cached_property
    def study_names(self) -> list[str]:
        """The studies that a full run builds."""
        for setting, names in (("studies", self.config.studies or ()), ("settings", self.config.settings)):
            for name in names:
                self._files_of(name, f" in '{setting}'")
        return list(dict.fromkeys(self.config.studies or self.study_files))

    @cached_property
    def dataset_names(self) -> list[str]:
        """The datasets that a full run builds, each after `DATASET`."""
        if self.config.datasets is None:
            return [
                name for name in self.dataset_files if not (self.config.studies and self.is_default(name))
            ]
        names = [DATASET + name for name in dict.fromkeys(self.config.datasets)]
        for name in names:
            self._files_of(name, " in 'datasets'")
        return names

    @cached_property
    def readers(self) -> list[str]:
        """All that a full run reads series for."""
        return [*self.study_names, *self.dataset_names]

    def study(self, name: str) -> Study:
        """A study, or a dataset, which names the series that it needs in the same way."""
        if name not in self._studies:
            files = self._files_of(name)
            layers = _read(files)
            for place, layer in self._layers.items():
                if isinstance(own := layer.get("settings"), Mapping) and isinstance(own.get(name), Mapping):
                    layers[f"'settings.{name}' of {place}"] = own[name]
            origin = str(files[-1]) + (f" or 'settings.{name}'" if name in self.config.settings else "")
            self.define(name, layers, origin)
        return self._studies[name]

    def define(self, name: str, layers: Mapping[str, Mapping[str, Any]], origin: str) -> None:
        """Give a study these settings, whatever its files say. `layers` are by origin, and the last wins."""
        package, model = self._implementation(name, _merged(layers.values()), origin)
        given = overlaid(model, layers)
        self._studies[name] = Study(
            name, package, validate(model, given, origin + readings(model, layers)), given
        )

    def user_files(self, name: str) -> list[Sequence[UserFile]]:
        """The user's files by rank: the study's, the project's, a frozen archive's copy of both, examples."""
        ranks: list[Sequence[UserFile]] = [self.study(name).settings.user_files(), self.config.files]
        frozen = frozen_file(self.archive, name)
        if frozen.is_file():  # it stands in for files that were not passed on with the archive
            ranks = [[file for file in rank if file.location.is_file()] for rank in ranks]
            ranks.append([UserFile(path=frozen, areas="countries")])
        examples = self.study(name).settings.example_files()
        return [*ranks, [file for file in examples if file.location.is_file()]]

    def _files_of(self, name: str, where: str = "") -> list[Path]:
        kind, files = (
            ("dataset", self.dataset_files) if name.startswith(DATASET) else ("study", self.study_files)
        )
        if name not in files:
            given, *allowed = (one.removeprefix(DATASET) for one in (name, *files))
            raise ConfigError(f"Unknown {kind} '{given}'{where}. Allowed: {', '.join(allowed)}.")
        return files[name]


def _read(files: Iterable[Path]) -> dict[str, dict[str, Any]]:
    return {str(path): read_yaml(path) for path in files if path.exists()}


def _merged(layers: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    return reduce(merged, layers, {})
