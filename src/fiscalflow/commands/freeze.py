"""`fiscalflow freeze`: the raw data behind the results, as an archive with checksums and citations."""

import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from fiscalflow.atomic import write_text
from fiscalflow.config.project import DATASET, Project
from fiscalflow.config.validation import as_yaml
from fiscalflow.errors import FiscalflowError
from fiscalflow.formats import mark_folder, write_sums
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.series_stage import build_series
from fiscalflow.series import Origin, TidySeries
from fiscalflow.sources.live.store_status import awaited_files
from fiscalflow.sources.retrieval import record_path
from fiscalflow.words import listed


def freeze(plan: Plan, target: Path) -> int:
    """Write the archive, whole or not at all. Returns its number of files."""
    project = plan.project
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise FiscalflowError(f"{target} exists and is not an empty folder. Name a new one.")
    needed = [project.archive, *(path for name in project.study_names for path in plan.derived_files(name))]
    for path in needed:
        if not path.exists():
            raise FiscalflowError(
                f"{path} has not been made yet. Run 'fiscalflow run --data {plan.data}' first."
            )
    for name in project.readers:
        if awaited := awaited_files(project, name):
            raise FiscalflowError(
                f"{name} still needs {listed(awaited, 4)}. Run 'fiscalflow run --data live' first, "
                "or name them in 'live.skip'."
            )
    target = target.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".freeze-") as scratch:
        folder = Path(scratch, "archive")
        origins = [origin for name in project.readers for origin in _freeze_study(plan, name, folder)]
        write_text(folder / "CITATIONS.md", _citations(origins))
        _freeze_config(project, folder / "config")
        mark_folder(folder)
        files = write_sums(folder)
        folder.replace(target)
    return len(files)


def _freeze_study(plan: Plan, name: str, folder: Path) -> list[Origin]:
    archive, study = plan.project.archive, plan.project.study(name)
    series = build_series(plan.project, study)
    for path in (*plan.raw_files(name), *(archive / file for file in study.settings.raw_files())):
        for file in (path, record_path(path)):
            if file.is_relative_to(archive) and file.is_file():
                copy = folder / file.relative_to(archive)
                copy.parent.mkdir(parents=True, exist_ok=True)
                if not copy.exists():
                    shutil.copyfile(file, copy)
    own_rows = _users_rows(series)
    if not own_rows.empty:
        write_text(folder / "own" / f"{name}.csv", own_rows.to_csv(index=False, lineterminator="\n"))
    return series.origins


def _users_rows(series: TidySeries) -> pd.DataFrame:
    """The rows from the user's own files, which could not be read again without their settings."""
    keys = [(o.variable, unit) for o in series.origins if o.provider == "user" for unit in o.areas]
    theirs = pd.MultiIndex.from_frame(series.rows[["variable", "unit"]]).isin(keys)
    return series.rows.loc[theirs, ["unit", "period", "variable", "value"]]


def _citations(origins: Iterable[Origin]) -> str:
    by_citation: dict[str, set[str]] = {}
    for origin in origins:
        retrieved = f", retrieved {origin.retrieved}" if origin.retrieved else ""
        by_citation.setdefault(origin.citation or "Source not recorded", set()).add(
            f"- {origin.title} (`{origin.code}`), from `{origin.file}`{retrieved}"
        )
    sections = [f"## {name}\n\n" + "\n".join(sorted(lines)) for name, lines in sorted(by_citation.items())]
    terms = "The data stay under their publishers' terms. Check those before you pass this archive on."
    return "\n\n".join(["# Sources", terms, *sections]) + "\n"


def _freeze_config(project: Project, folder: Path) -> None:
    """The configuration with which `fiscalflow run`, inside the archive, makes the same estimates."""
    for name, pattern in (
        *((kind, "*.y*ml") for kind in ("studies", "datasets", "catalogue")),
        ("published", "*.csv"),
    ):
        for path in Path("config", name).glob(pattern):
            write_text(folder / name / path.name, path.read_text(encoding="utf-8-sig"))
    config = {
        "data": "archive",
        "archive": ".",
        "seed": project.config.seed,
        "studies": project.study_names,
        "datasets": [name.removeprefix(DATASET) for name in project.dataset_names],
        "settings": project.config.settings,
    }
    write_text(folder / "config.yaml", as_yaml(config))
