"""What a study's last download left wanting, and what to do about it. Light imports only."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal

from fiscalflow.atomic import write_json
from fiscalflow.config.project import Project
from fiscalflow.words import listed

Kind = Literal["failed", "not refreshed", "skipped", "absent", "frozen"]
"""'not refreshed' leaves an older copy in use. 'absent' is an area that the agency need not have."""


@dataclass(frozen=True)
class Shortfall:
    """One file, or one series in it. No field holds a key."""

    kind: Kind
    file: str
    agency: str
    variables: tuple[str, ...]
    areas: tuple[str, ...]
    reason: str
    remedy: str = ""
    link: str = ""
    """Where a browser gets the file. Empty if saving it by hand would not help."""
    save_to: str = ""
    skip: tuple[str, ...] = ()
    """The entries of 'live.skip' with which a run goes on without it."""
    optional: bool = False
    """The results stand without it: the store predates this source, or no estimate reads it."""
    earlier: bool = False
    """The failure is that of an earlier refresh, and this run had no need to ask."""
    empty_study: str = ""
    """The study that wants it, once that is known to have no estimates."""

    @property
    def is_failure(self) -> bool:
        return self.kind in ("failed", "not refreshed") and not (self.optional or self.earlier)


def shortfalls_path(project: Project, study: str) -> Path:
    return project.layout.work / "transfers" / "shortfalls" / f"{study}.json"


def write_shortfalls(project: Project, study: str, shortfalls: Iterable[Shortfall]) -> None:
    write_json(shortfalls_path(project, study), [asdict(shortfall) for shortfall in shortfalls])


def read_shortfalls(project: Project, study: str) -> list[Shortfall]:
    """As the study's last download left them. No agency is asked."""
    try:
        entries = json.loads(shortfalls_path(project, study).read_text(encoding="utf-8"))
        lists = ("variables", "areas", "skip")
        return [Shortfall(**entry | {key: tuple(entry[key]) for key in lists}) for entry in entries]
    except (OSError, ValueError, KeyError, TypeError):
        return []


def describe(shortfalls: Iterable[Shortfall], most_links: int | None = None) -> list[str]:
    """One line for each cause, however many files share it, then an indented line for each file's link."""
    groups: dict[tuple[object, ...], list[Shortfall]] = defaultdict(list)
    for one in dict.fromkeys(shortfalls):
        cause = one.variables if one.kind == "frozen" else one.reason
        groups[one.kind, one.optional, one.agency, cause, one.remedy].append(one)
    lines = []
    for group in groups.values():
        first = group[0]
        variables = listed(dict.fromkeys(f"'{name}'" for one in group for name in one.variables), 6)
        subject = f"{first.agency}, {listed(dict.fromkeys(one.file for one in group), 6)}"
        subject += f", for {variables}" if variables else ""
        remedy = f"{first.remedy}." if first.remedy else ""
        lines.append(" ".join(filter(None, (f"{subject}: {first.reason}.", remedy, way_on(group)))))
        links = list(dict.fromkeys((one.link, one.save_to) for one in group if one.link))
        lines += [f"  From a browser, save {link} as {path}" for link, path in links[:most_links]]
        if most_links and len(links) > most_links:
            lines.append(f"  The download's log has the links of {len(links) - most_links} more.")
    return lines


def way_on(group: Sequence[Shortfall]) -> str:
    """How a run can go on despite shortfalls of one cause."""
    if group[0].optional:
        return "The stored files give the results without it."
    if group[0].kind == "not refreshed":
        return "The stored copy is kept."
    entries = list(dict.fromkeys(entry for one in group for entry in one.skip))
    if len(entries) > 8 and all("/" in entry for entry in entries):
        entries = [f"{entries[0].partition('/')[0]}/*"]
    if not entries:
        return ""
    if empty := listed(dict.fromkeys(one.empty_study for one in group if one.empty_study)):
        return f"'live.skip' would not help: without what failed, there are no estimates for {empty}."
    return f"To go on without it, add {', '.join(entries)} to the list 'live.skip' in config/config.yaml."
