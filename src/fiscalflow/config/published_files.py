"""Which file holds a study's published numbers. Only the scorecard reads the numbers themselves."""

import codecs
from collections.abc import Sequence
from pathlib import Path


def published_file(study: str, config_folders: Sequence[Path]) -> Path | None:
    """The one in the last folder that has the study's published rows."""
    files = (folder / "published" / f"{study}.csv" for folder in reversed(config_folders))
    return next((path for path in files if path.is_file() and not _is_commented_out(path)), None)


def _is_commented_out(path: Path) -> bool:
    """As `fiscalflow init` writes it."""
    lines = [line for line in path.read_bytes().removeprefix(codecs.BOM_UTF8).splitlines() if line.strip()]
    return bool(lines) and all(line.startswith(b"#") for line in lines)
