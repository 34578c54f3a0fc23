"""Starting Snakemake on the packaged workflow, in the current folder."""

import json
import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from fiscalflow.config.layout import Layout
from fiscalflow.config.project import WORKFLOW_ROOT
from fiscalflow.errors import ConfigError, FiscalflowError

# As `python -m snakemake`, which spends a quarter of a short run looking for garbage.
_START = (
    "import atexit, gc; gc.set_threshold(200_000); atexit.register(gc.freeze); "
    "from snakemake.cli import main; main()"
)


def snakefile() -> str:
    """The path of fiscalflow's Snakefile, for a `module` or an `include` in your own."""
    return str(WORKFLOW_ROOT / "Snakefile")


def usable_cores() -> int:
    """Those that this process may run on, which a scheduler or `taskset` may have limited."""
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def snakemake_command(
    overrides: Mapping[str, Any], targets: Sequence[str], cores: int | None, extra: Sequence[str] = ()
) -> list[str]:
    """The command line. `overrides` replace config.yaml's values; `extra` are Snakemake's own arguments."""
    # Snakemake reads each value as YAML, so quoting keeps a path such as "2024" or "[a]" as text.
    settings = [f"{key}={json.dumps(value, ensure_ascii=False)}" for key, value in overrides.items()]
    own_settings, extra = split_config(extra)
    command = [sys.executable, "-c", _START, *targets, "--snakefile", snakefile()]
    if settings or own_settings:
        command += ["--config", *settings, *own_settings]
    # Last of ours, since it ends the list of settings. Snakemake takes the user's own --cores over it.
    return [*command, "--cores", str(cores or usable_cores()), *extra]


def split_config(arguments: Sequence[str]) -> tuple[list[str], list[str]]:
    """Take `--config KEY=VALUE ...` out of Snakemake's arguments, since a second one would replace ours."""
    settings, others, inside = [], [], False
    for argument in arguments:
        if argument in ("--config", "-C"):
            inside = True
        elif argument.startswith("--config="):
            settings.append(argument.removeprefix("--config="))
        elif inside and not argument.startswith("-"):
            if "=" not in argument:
                raise ConfigError(f"--config takes KEY=VALUE pairs, not '{argument}'.")
            settings.append(argument)
        else:
            inside = False
            others.append(argument)
    return settings, others


def require_writable(layout: Layout | None = None) -> None:
    """Snakemake would fail with a traceback, and perhaps only after minutes of work."""
    for folder in (Path(".snakemake"), *([layout.work, layout.results, layout.logs] if layout else [])):
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
            raise FiscalflowError(
                f"{nearest.absolute()} is not a folder that can be written to. Change its permissions, or "
                "run from another folder; --data archive --archive PATH reads an archive where it is."
            )
