"""`fiscalflow init`: an editable copy of the default configuration."""

from pathlib import Path

from fiscalflow.config.project import WORKFLOW_ROOT
from fiscalflow.errors import ConfigError


def write_config(folder: Path, example: str | None = None) -> tuple[list[Path], list[Path]]:
    """Copy `config/` and the cluster profile, or an example. Returns the files written and those kept."""
    root, patterns = WORKFLOW_ROOT, ["config/**/*", "profiles/slurm/**/*"]
    if example is not None:
        examples = sorted(path.parent.name for path in WORKFLOW_ROOT.glob("examples/*/config"))
        if example not in examples:
            raise ConfigError(f"Unknown example '{example}'. Allowed: {', '.join(examples)}.")
        root, patterns = WORKFLOW_ROOT / "examples" / example, ["*", "config/**/*", "series/*"]
    defaults = [path for pattern in patterns for path in root.glob(pattern)]
    written: list[Path] = []
    kept: list[Path] = []
    for default in sorted(filter(Path.is_file, defaults)):
        copy = folder / default.relative_to(root)
        if copy.exists():
            kept.append(copy)
            continue
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(default.read_bytes())  # not the mode: an installation may be read-only
        written.append(copy)
    return written, kept
