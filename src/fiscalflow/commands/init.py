"""`fiscalflow init`: an editable copy of the default configuration."""

from pathlib import Path

from fiscalflow.config.project import WORKFLOW_ROOT


def write_config(folder: Path) -> tuple[list[Path], list[Path]]:
    """Copy `config/` and the cluster profile. Returns the files written and those kept as they were."""
    defaults = [path for name in ("config", "profiles/slurm") for path in (WORKFLOW_ROOT / name).rglob("*")]
    written: list[Path] = []
    kept: list[Path] = []
    for default in sorted(filter(Path.is_file, defaults)):
        copy = folder / default.relative_to(WORKFLOW_ROOT)
        if copy.exists():
            kept.append(copy)
            continue
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(default.read_bytes())  # not the mode: an installation may be read-only
        written.append(copy)
    return written, kept
