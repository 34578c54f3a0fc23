"""What each job records about itself: how it is getting on, and then what it made from what."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Literal

from fiscalflow.atomic import write_json
from fiscalflow.config.layout import Layout
from fiscalflow.fingerprints import file_digest


@dataclass
class JobRecord:
    name: str
    stage: str
    study: str
    subject: str
    doing: str
    is_last: bool
    state: Literal["running", "done", "failed"] = "running"
    """A job that was killed stays `running`."""
    progress: str = ""
    warnings: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    kept: dict[str, str] = field(default_factory=dict)
    """Each of its earlier files that it found changed, and the name that the file was given."""
    cpu_seconds: float = 0
    peak_megabytes: int = 0
    archive: str = ""
    given: str = ""
    """Of a study's last job, its settings as YAML. A snapshot may be taken after they were edited."""
    fingerprints: dict[str, str] = field(default_factory=dict)
    inputs: dict[str, str] = field(default_factory=dict)
    """For each step that it came after, a hash of what that step had made."""
    outputs: dict[str, str] = field(default_factory=dict)
    """Each file that it made, with its SHA-256."""
    substance: str = ""
    """A hash of what it made without the words that only present, if its script returns one."""

    @classmethod
    def read(cls, layout: Layout, name: str) -> "JobRecord | None":
        """One that is damaged counts as none, so its job runs again."""
        try:
            return cls(**json.loads(layout.job_record(name).read_bytes()))
        except (OSError, ValueError, TypeError):
            return None

    def write(self, layout: Layout) -> None:
        write_json(layout.job_record(self.name), asdict(self))

    def missing_files(self) -> list[Path]:
        return [path for path in map(Path, self.outputs) if not path.is_file()]

    def changed_files(self) -> list[Path]:
        paths = {Path(name): made for name, made in self.outputs.items()}
        return [path for path, made in paths.items() if path.is_file() and file_digest(path) != made]


def records(layout: Layout, pattern: str = "*") -> Iterator[JobRecord]:
    """Of the jobs whose names match."""
    return filter(None, (JobRecord.read(layout, path.stem) for path in _files(layout, pattern)))


def _files(layout: Layout, pattern: str) -> list[Path]:
    place = layout.job_record(pattern)
    return sorted(path for path in place.parent.glob(place.name) if not path.name.startswith("."))


class NewRecords:
    """Those written since this was made. It compares each file with itself, since clocks may differ."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._before = self._times()

    def _times(self) -> dict[str, int]:
        times = {}
        for path in _files(self._layout, "*"):
            with suppress(FileNotFoundError):
                times[path.stem] = path.stat().st_mtime_ns
        return times

    def read(self) -> list[JobRecord]:
        """The most recently written comes last."""
        times = self._times()
        written = sorted(
            (name for name in times if times[name] != self._before.get(name)), key=times.__getitem__
        )
        return list(filter(None, (JobRecord.read(self._layout, name) for name in written)))
