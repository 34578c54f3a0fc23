"""What a run's jobs did, read from their logs. Light imports only."""

import re
from dataclasses import dataclass
from pathlib import Path

from fiscalflow.config.project import Project

FINISHED = "Finished: "
"""How the last record of a job that succeeded begins."""

_RECORD = re.compile(r"^(DEBUG|INFO|WARNING|ERROR|CRITICAL): ", re.MULTILINE)


@dataclass(frozen=True)
class JobLog:
    path: Path
    records: list[tuple[str, str]]
    """Each message with its level."""

    @classmethod
    def read(cls, path: Path) -> "JobLog":
        try:
            _, *parts = _RECORD.split(path.read_text(encoding="utf-8", errors="replace"))
        except OSError:
            parts = []
        return cls(path, list(zip(parts[::2], map(str.strip, parts[1::2]), strict=True)))

    @property
    def stage(self) -> str:
        return self.path.stem.partition("_")[0]

    def study(self, project: Project) -> str | None:
        """Logs are named after the stage, the study, and perhaps a part or a year."""
        rest = self.path.stem.partition("_")[2]
        names = (rest, re.sub(r"(_part)?_\d+$", "", rest))
        return next(
            (name for name in names if name in project.study_files and self.stage != "simulate"), None
        )

    @property
    def finished(self) -> bool:
        return any(level == "INFO" and text.startswith(FINISHED) for level, text in self.records)

    @property
    def warnings(self) -> list[str]:
        """Ours, without those of libraries."""
        return [t for level, t in self.records if level == "WARNING" and not re.search(r"\.py:\d+: \w+: ", t)]

    @property
    def errors(self) -> list[str]:
        """Of a traceback, only the last line is kept."""
        messages = []
        for level, text in self.records:
            if level in ("ERROR", "CRITICAL"):
                message, _, traceback = text.partition("\nTraceback (most recent call last):")
                messages.append(f"{message} ({traceback.splitlines()[-1]})" if traceback else message)
        return list(dict.fromkeys(messages))


class JobLogs:
    """The logs written since this was made. It compares each file with itself, since clocks may differ."""

    def __init__(self, project: Project) -> None:
        self._folder = project.layout.logs
        self._before = self._times()

    def _times(self) -> dict[Path, int]:
        times = {}
        for path in self._folder.glob("*.log"):
            try:
                times[path] = path.stat().st_mtime_ns
            except FileNotFoundError:  # Snakemake removes a job's old log just before it starts
                continue
        return times

    def read(self) -> list[JobLog]:
        """The most recently written comes last."""
        times = self._times()
        written = [path for path, time in times.items() if time != self._before.get(path)]
        return [JobLog.read(path) for path in sorted(written, key=times.__getitem__)]
