"""`fiscalflow init`: the default configuration as comments, ready to be edited."""

from pathlib import Path

from fiscalflow.config.project import DEFAULTS, WORKFLOW_ROOT, is_paper
from fiscalflow.errors import ConfigError

_LEAD = "## These are the defaults, as comments, so that later corrections to them still reach you.\n"
_HOW_TO_CHANGE = {
    "config": "To change a setting, remove the '# ' before it and before the keys that it stands under.",
    "studies": "To change a setting, remove the '# ' before it and before the keys that it stands under.",
    "datasets": "Remove the '# ' before a setting to change it. A file with 'variables' replaces it all.",
    "catalogue": "To change a variable, remove the '# ' before every line of its entry.",
    "published": "To use other numbers, remove the '# ' before the header and each row that is to count.",
}
_EDITOR_HINT = "# yaml-language-server:"


def write_config(folder: Path, example: str | None = None) -> tuple[list[Path], list[Path]]:
    """Write `config/` and the cluster profile, or an example. Returns the files written and those kept."""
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
        if example is None and default.parent.name in _HOW_TO_CHANGE and default.suffix in (".yaml", ".csv"):
            copy.write_text(_as_comments(default), encoding="utf-8")
        else:
            copy.write_bytes(default.read_bytes())  # not the mode: an installation may be read-only
        written.append(copy)
    if example is not None:
        written += sorted(write_schemas(folder).iterdir())
    return written, kept


def write_schemas(folder: Path) -> Path:
    """Write the JSON schemas with which editors complete the YAML files, in place of any older ones."""
    target = folder / "config" / "schemas"
    target.mkdir(parents=True, exist_ok=True)
    for schema in DEFAULTS.glob("schemas/*.json"):
        (target / schema.name).write_bytes(schema.read_bytes())
    return target


def _as_comments(default: Path) -> str:
    lines = default.read_text(encoding="utf-8").splitlines(keepends=True)
    hints = [line for line in lines if line.startswith(_EDITOR_HINT)]
    lead = f"{_LEAD}## {_HOW_TO_CHANGE[default.parent.name]}\n"
    if default.parent.name == "studies" and not is_paper(default.stem):
        lead += "## A file that names its own 'method' replaces the default study whole.\n"
    body = [f"# {line}" if line.strip() else line for line in lines if line not in hints]
    return "".join([*hints, lead, "\n", *body])
