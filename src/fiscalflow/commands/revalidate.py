"""The first half of `fiscalflow refresh` on live data: ask the agencies what has changed."""

import os
import shlex
import subprocess

from fiscalflow.config.project import Project
from fiscalflow.pipeline.manifest import REVALIDATE
from fiscalflow.pipeline.snakemake import snakemake_command


def revalidate(project: Project, cores: int | None) -> int:
    """Returns the exit code, which is not zero if any download failed."""
    previous = project.layout.work / "previous"
    kept_before = set(previous.glob("*"))
    print("Asking the agencies what has changed.", flush=True)
    options = ["--quiet", "rules", "host", "progress", "--forcerun", "download"]
    command = snakemake_command(project.overrides, ["raw"], cores, options)
    code = subprocess.run(command, env=os.environ | {REVALIDATE: "1"}, check=False).returncode
    for folder in sorted(set(previous.glob("*")) - kept_before):
        print(
            "Some downloads were replaced. To rebuild the results from before:\n"
            f"  fiscalflow run --data archive --archive {shlex.quote(str(folder))}",
            flush=True,
        )
    return code
