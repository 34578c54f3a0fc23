"""Starting Snakemake on the packaged workflow, in the current folder."""

import csv
import json
import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from fiscalflow.config.project import WORKFLOW_ROOT, Project
from fiscalflow.errors import ConfigError, FiscalflowError


def snakemake_command(
    overrides: Mapping[str, Any], targets: Sequence[str], cores: int | None, extra: Sequence[str] = ()
) -> list[str]:
    """The command line. `overrides` replace config.yaml's values; `extra` are Snakemake's own arguments."""
    # Snakemake reads each value as YAML, so quoting keeps a path such as "2024" or "[a]" as text.
    settings = [f"{key}={json.dumps(value, ensure_ascii=False)}" for key, value in overrides.items()]
    own_settings, extra = split_config(extra)
    command = [sys.executable, "-m", "snakemake", *targets, "--snakefile", str(WORKFLOW_ROOT / "Snakefile")]
    if settings or own_settings:
        command += ["--config", *settings, *own_settings]
    # Last of ours, since it ends the list of settings. Snakemake takes the user's own --cores over it.
    return [*command, "--cores", str(cores or os.cpu_count() or 1), *extra]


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


def pending_files(project: Project) -> set[Path]:
    """The files that Snakemake would rebuild if no panel turned out unchanged."""
    layout = project.layout
    targets = [str(layout.report)]
    for name in project.study_names:
        targets += map(str, (layout.series(name), layout.panels(name), *layout.study_results(name)))
    command = snakemake_command(project.overrides, targets, 1, ["--summary", "--nolock"])
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode:
        raise FiscalflowError(f"Snakemake could not plan the run:\n{result.stderr.strip()}")
    rows = csv.reader(result.stdout.splitlines(), delimiter="\t")
    return {Path(row[0]) for row in rows if row and row[-1] == "update pending"}
