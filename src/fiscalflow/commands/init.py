"""`fiscalflow init`: an editable copy of the default configuration."""

from pathlib import Path

from fiscalflow.config.project import WORKFLOW_ROOT


def write_config(folder: Path) -> tuple[list[Path], list[Path]]:
    """Copy the defaults into `folder/config`. Returns the files written and those kept as they were."""
    defaults = WORKFLOW_ROOT / "config"
    written: list[Path] = []
    kept: list[Path] = []
    for default in sorted(path for path in defaults.rglob("*") if path.is_file()):
        copy = folder / "config" / default.relative_to(defaults)
        if copy.exists():
            kept.append(copy)
            continue
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(default.read_bytes())  # not the mode: an installation may be read-only
        written.append(copy)
    return written, kept
