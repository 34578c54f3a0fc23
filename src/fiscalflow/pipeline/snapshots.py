"""Results that are kept for good, with all that gave them. docs/reference/snapshots.md has the format."""

import json
import os
import re
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from fiscalflow.atomic import write_json, write_text
from fiscalflow.config.layout import Layout
from fiscalflow.errors import ConfigError, DataError, FiscalflowError
from fiscalflow.formats import FORMAT_KEY, SUMS, check_format, write_sums
from fiscalflow.pipeline.kept_results import (
    Checksums,
    holds,
    present,
    report_files,
    settings_behind,
    study_files,
)
from fiscalflow.pipeline.plan import Plan
from fiscalflow.report.comparison.side import Side
from fiscalflow.version import __version__
from fiscalflow.words import listed

SNAPSHOT_FORMAT = 1
"""Raise it when an older fiscalflow would misread a new snapshot, and keep reading the old ones."""

_CONTENTS = "snapshot.json"
_NAME = re.compile(r"\w[\w.-]{0,99}")
_READ_ONLY = 0o444


@dataclass(frozen=True)
class Snapshot:
    folder: Path
    contents: Mapping[str, Any]
    """Of its snapshot.json."""

    @classmethod
    def open(cls, layout: Layout, name: str, every_file: bool = True) -> "Snapshot":
        """It must be as it was written. Without `every_file`, only its snapshot.json is checked."""
        folder = layout.snapshots / name
        if name not in names(layout):
            raise ConfigError(_unknown(layout, name))
        try:
            contents = json.loads((folder / _CONTENTS).read_bytes())
            is_newer = contents[FORMAT_KEY] > SNAPSHOT_FORMAT
        except (OSError, ValueError, LookupError, TypeError):
            raise _damaged(folder, f"its {_CONTENTS} cannot be read") from None
        if is_newer:
            check_format(folder / _CONTENTS, SNAPSHOT_FORMAT)
        sums = _sums(folder)
        checked = [file for file in sums if every_file or file == _CONTENTS]
        if faulty := [file for file in checked if not holds(folder / file, sums[file])]:
            raise _damaged(folder, f"{listed(faulty, 3)} changed or went missing")
        if _CONTENTS not in sums or any(set(_read(study)) - set(sums) for study in contents["studies"]):
            raise _damaged(folder, f"its {SUMS} is missing or incomplete")
        return cls(folder, contents | {"name": name})

    @property
    def studies(self) -> list[str]:
        return list(self.contents["studies"])

    def side(self, study: str) -> Side:
        series, panels, *_ = (self.folder / file for file in _read(study))
        return Side(self.contents["studies"][study], series, panels, self.folder / "results" / study)

    def settings_file(self, study: str) -> Path:
        return self.folder / _read(study)[2]


def _read(study: str) -> list[str]:
    """The files of a study that a comparison reads."""
    results = [f"results/{study}/{name}" for name in ("responses.csv", "run.json")]
    return [f"series/{study}.parquet", f"panels/{study}.parquet", f"settings/{study}.yaml", *results]


def names(layout: Layout) -> list[str]:
    return sorted(path.name for path in layout.snapshots.glob("[!.]*") if path.is_dir())


def _unknown(layout: Layout, name: str) -> str:
    lack = f"There is no snapshot '{name}' of the {layout.data} results."
    for kind in ("demo", "archive", "live"):
        if name in names(Layout(kind)):
            return f"{lack} For the one of the {kind} results, add --data {kind}."
    if known := names(layout):
        return f"{lack} There {'are' if known[1:] else 'is'} {listed(known)}."
    return f"{lack} Take one with 'fiscalflow snapshot NAME' before the results change."


def _damaged(folder: Path, fault: str) -> DataError:
    return DataError(
        f"The snapshot {folder} is damaged: {fault}. Restore it from a backup, or compare with another."
    )


def _sums(folder: Path) -> dict[str, str]:
    try:
        text = (folder / SUMS).read_text(encoding="utf-8", errors="replace")
    except OSError:
        return {}
    return {file: checksum for checksum, file in re.findall(r"^(\w{64})  (.+)$", text, re.MULTILINE)}


def require_free(layout: Layout, name: str) -> None:
    if not _NAME.fullmatch(name):
        raise ConfigError(
            f"'{name}' cannot name a snapshot. Use letters, digits, '.', '-' and '_', as in 2025Q1."
        )
    if os.path.lexists(layout.snapshots / name):
        raise ConfigError(
            f"The snapshot {layout.snapshots / name} exists, and is never replaced. Choose another name."
        )


def take(plan: Plan, name: str, studies: Sequence[str]) -> Snapshot:
    """Write it whole or not at all. Each study must have `study_files`."""
    layout, target = plan.layout, plan.layout.snapshots / name
    require_free(layout, name)
    twins = {
        checksum: layout.snapshots / other / file
        for other in names(layout)
        for file, checksum in _sums(layout.snapshots / other).items()
    }
    layout.snapshots.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=layout.snapshots, prefix=".partial-") as scratch:
        folder, files = Path(scratch, name), _files(plan, studies)
        contents = {
            FORMAT_KEY: SNAPSHOT_FORMAT,
            "taken": datetime.now(UTC).isoformat(timespec="seconds"),
            "fiscalflow": __version__,
            "data": layout.data,
            "studies": {study: present(layout, study).entry for study in studies},
        }
        write_json(folder / _CONTENTS, contents)
        for study in studies:
            write_text(folder / _read(study)[2], settings_behind(plan, study))
        for source, checksum in files.items():
            _keep(source, folder / _place(layout, source), checksum, twins.get(checksum))
        if files != _files(plan, studies):
            raise _overtaken()
        for path in write_sums(folder):
            with suppress(OSError):  # not every disk has permissions
                path.chmod(_READ_ONLY)
        require_free(layout, name)
        folder.rename(target)
    return Snapshot(target, contents | {"name": name})


def _overtaken() -> FiscalflowError:
    return FiscalflowError(
        "The results changed while the snapshot was taken, so none was kept. Wait for the other run to end."
    )


def _files(plan: Plan, studies: Sequence[str]) -> Checksums:
    each = [study_files(plan, study) for study in studies]
    if not all(each):
        raise _overtaken()
    return {path: made for files in (*each, report_files(plan, studies)) for path, made in files.items()}


def _place(layout: Layout, path: Path) -> Path:
    """Within the snapshot."""
    if path.is_relative_to(layout.results):
        return "results" / path.relative_to(layout.results)
    return path.relative_to(layout.work)


def _keep(source: Path, target: Path, checksum: str, twin: Path | None) -> None:
    """Only another snapshot's file is linked to. A link to a live one would change with it."""
    target.parent.mkdir(parents=True, exist_ok=True)
    if twin and not twin.is_symlink() and holds(twin, checksum) and not twin.samefile(source):
        with suppress(OSError):  # not every disk has hard links
            os.link(twin, target)
            return
    shutil.copyfile(source, target)
    if not holds(target, checksum):
        raise _overtaken()
