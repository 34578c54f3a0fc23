"""Results that are kept for good, with all that gave them. docs/reference/snapshots.md has the format."""

import json
import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pandas as pd

from fiscalflow.atomic import write_json, write_text
from fiscalflow.config.layout import Layout
from fiscalflow.errors import ConfigError, DataError, FiscalflowError
from fiscalflow.fingerprints import digest, file_digest
from fiscalflow.formats import FORMAT_KEY, check_format
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.records import JobRecord
from fiscalflow.pipeline.staleness import inputs_of
from fiscalflow.pipeline.steps import Estimate, Exhibits, Page, Panels, Report, Series
from fiscalflow.report.comparison.side import Side, as_rows
from fiscalflow.report.study_results import StudyResults
from fiscalflow.version import __version__
from fiscalflow.words import listed

SNAPSHOT_FORMAT = 1
"""Raise it when an older fiscalflow would misread a new snapshot, and keep reading the old ones."""

CODED_STEPS = (Panels, Estimate, Exhibits)
"""Those whose code lies between a study's series and its headline numbers."""

_CONTENTS, _SUMS = "snapshot.json", "SHA256SUMS"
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
        if faulty := [file for file in checked if not _holds(folder / file, sums[file])]:
            raise _damaged(folder, f"{listed(faulty, 3)} changed or went missing")
        if _CONTENTS not in sums or any(set(_read(study)) - set(sums) for study in contents["studies"]):
            raise _damaged(folder, f"its {_SUMS} is missing or incomplete")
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
        text = (folder / _SUMS).read_text(encoding="utf-8", errors="replace")
    except OSError:
        return {}
    return {file: checksum for checksum, file in re.findall(r"^(\w{64})  (.+)$", text, re.MULTILINE)}


def _holds(path: Path, checksum: str) -> bool:
    return path.is_file() and file_digest(path) == checksum


def present(layout: Layout, name: str) -> Side:
    """A study's results as they stand, in the form that a snapshot keeps."""
    results = StudyResults.load(layout, name)
    summary, built = results.summary, results.run["built_from"]
    tables = [
        pd.read_csv(results.folder / file, usecols=["spec", "unit"], dtype=str, keep_default_na=False)
        for file in ("responses.csv", "parameters.csv")
    ]
    made = [JobRecord.read(layout, f"{kind.stage}_{name}") for kind in CODED_STEPS]
    entry = {
        "title": summary.title,
        "simulated": results.simulated,
        "seed": built["seed"],
        "software": built["software"],
        "code": digest([record and record.fingerprints["code"] for record in made]),
        "specs": list(pd.concat(tables)["spec"].unique()),
        "units": list(filter(None, pd.concat(tables)["unit"].unique())),
        "numbers": as_rows(summary.quoted),
        "labels": summary.labels,
        "horizons": summary.horizons,
        "panels": summary.panels,
    }
    return Side(entry, layout.series(name), layout.panels(name), results.folder)


def can_keep(plan: Plan, name: str) -> bool:
    """Whether its series, panels and results come from one run, even if today's inputs would give others."""
    for step in (kind(plan, name) for kind in (Series, *CODED_STEPS)):
        record = JobRecord.read(plan.layout, step.name)
        if not record or record.state != "done":
            return False
        if not all(_holds(path, record.outputs.get(path.as_posix(), "")) for path in step.outputs()):
            return False
        if not isinstance(step, Series) and inputs_of(step) != record.inputs:
            return False
    return True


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
    """Write it whole or not at all. `can_keep` must hold for each study."""
    layout, target = plan.layout, plan.layout.snapshots / name
    require_free(layout, name)
    twins = {
        checksum: layout.snapshots / other / file
        for other in names(layout)
        for file, checksum in _sums(layout.snapshots / other).items()
    }
    layout.snapshots.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=layout.snapshots, prefix=".partial-") as scratch:
        folder, files = Path(scratch, name), list(_files(plan, studies))
        contents = {
            FORMAT_KEY: SNAPSHOT_FORMAT,
            "taken": datetime.now(UTC).isoformat(timespec="seconds"),
            "fiscalflow": __version__,
            "data": layout.data,
            "studies": {study: present(layout, study).entry for study in studies},
        }
        write_json(folder / _CONTENTS, contents)
        for study in studies:
            write_text(folder / _read(study)[2], _record(Estimate(plan, study)).given)
        for source, file, checksum in files:
            _keep(source, folder / file, checksum, twins.get(checksum))
        if files != list(_files(plan, studies)) or not all(can_keep(plan, study) for study in studies):
            raise _overtaken()
        _seal(folder)
        require_free(layout, name)
        folder.rename(target)
    return Snapshot(target, contents | {"name": name})


def _record(step: Series | Panels | Estimate | Exhibits | Report) -> JobRecord:
    if not (record := JobRecord.read(step.layout, step.name)):
        raise _overtaken()
    return record


def _overtaken() -> FiscalflowError:
    return FiscalflowError(
        "The results changed while the snapshot was taken, so none was kept. Wait for the other run to end."
    )


def _files(plan: Plan, studies: Sequence[str]) -> Iterator[tuple[Path, str, str]]:
    """Each file as its job made it, with its name in the snapshot and its checksum."""
    layout = plan.layout
    pages = [Page(plan, name) for name in studies]
    pages += [Report(plan)] if set(plan.project.study_names) <= set(studies) else []  # type: ignore[list-item]
    steps = [kind(plan, name) for name in studies for kind in (Series, *CODED_STEPS)]
    for step in (*steps, *filter(_shows_these_results, pages)):
        for name, checksum in _record(step).outputs.items():
            if _holds(path := Path(name), checksum):
                is_result = path.is_relative_to(layout.results)
                file = (
                    "results" / path.relative_to(layout.results)
                    if is_result
                    else path.relative_to(layout.work)
                )
                yield path, file.as_posix(), checksum


def _shows_these_results(page: Report) -> bool:
    record, now = JobRecord.read(page.layout, page.name), inputs_of(page)
    shown = [name for name in now if name.startswith((f"{Estimate.stage}_", f"{Exhibits.stage}_"))]
    return bool(record and record.state == "done" and all(record.inputs.get(n) == now[n] for n in shown))


def _keep(source: Path, target: Path, checksum: str, twin: Path | None) -> None:
    """Only another snapshot's file is linked to. A link to a live one would change with it."""
    target.parent.mkdir(parents=True, exist_ok=True)
    if twin and not twin.is_symlink() and _holds(twin, checksum) and not twin.samefile(source):
        with suppress(OSError):  # not every disk has hard links
            os.link(twin, target)
            return
    shutil.copyfile(source, target)
    if not _holds(target, checksum):
        raise _overtaken()


def _seal(folder: Path) -> None:
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    write_text(
        folder / _SUMS, "".join(f"{file_digest(p)}  {p.relative_to(folder).as_posix()}\n" for p in files)
    )
    for path in (*files, folder / _SUMS):
        with suppress(OSError):  # nor has every disk permissions
            path.chmod(_READ_ONLY)
