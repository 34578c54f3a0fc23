"""The papers' own numbers. Only the scorecard imports this module."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from fiscalflow.config.published_files import published_file
from fiscalflow.errors import ConfigError

_COLUMNS = ("exhibit", "item", "published", "kind", "note")
_NUMBER = r"[+-]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d{1,3})?"
_FORMS = {
    "number": (_NUMBER, "a number such as -0.74"),
    "range": (rf"{_NUMBER}\.\.{_NUMBER}", "a range such as 4..8"),
    "sign": (r"[-+0]", "+, - or 0"),
}


@dataclass(frozen=True)
class Published:
    exhibit: str
    item: str
    text: str
    """As printed, since its last digit sets a tolerance."""
    kind: str
    note: str = ""

    @property
    def values(self) -> list[Decimal]:
        """The number, or the two ends of the range, lower first."""
        return sorted(Decimal(part) for part in self.text.split(".."))


def published_for(study: str, config_folders: Sequence[Path]) -> list[Published]:
    """A user's study may have none."""
    file = published_file(study, config_folders)
    return read_published(file) if file else []


def read_published(path: Path) -> list[Published]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            lines = list(file)
            start = next((at for at, line in enumerate(lines) if line.strip() and line[0] != "#"), 0)
            reader = csv.DictReader(("\n" if line[0] == "#" else line for line in lines[start:]), restval="")
            if not set(_COLUMNS) <= set(reader.fieldnames or ()):
                raise ConfigError(f"{path}: the first line must name the columns {','.join(_COLUMNS)}.")
            numbered = [(start + reader.line_num, cells) for cells in reader]
    except (UnicodeDecodeError, csv.Error) as error:
        raise ConfigError(f"{path} cannot be read ({error}). Save it as CSV in UTF-8.") from None
    rows: dict[tuple[str, str], Published] = {}
    for line, cells in numbered:
        where = f"{path}, line {line}"
        if None in cells:
            raise ConfigError(f"{where} has more cells than columns. Put quotes around text with a comma.")
        exhibit, item, text, kind, note = (cells[column].strip() for column in _COLUMNS)
        row = Published(exhibit, item, text.replace("\N{MINUS SIGN}", "-"), kind, note)
        if row.kind not in _FORMS:
            raise ConfigError(f"{where}: 'kind' is '{row.kind}'. Allowed: {', '.join(_FORMS)}.")
        pattern, example = _FORMS[row.kind]
        if not re.fullmatch(pattern, row.text):
            raise ConfigError(f"{where}: 'published' is '{row.text}'. For a {row.kind}, write {example}.")
        if rows.setdefault((row.exhibit, row.item), row) is not row:
            raise ConfigError(f"{where} repeats '{row.item}' of {row.exhibit}. Keep one.")
    return list(rows.values())
