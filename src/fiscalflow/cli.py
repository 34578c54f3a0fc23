"""The `fiscalflow` program. Commands import what they need when they run, to start quickly."""

import os
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from fiscalflow.errors import USER_ERRORS

app = typer.Typer(
    help="Public statistics to fiscal-policy estimates.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

Data = Annotated[str | None, typer.Option(metavar="KIND", help="demo, archive or live.")]
Archive = Annotated[Path | None, typer.Option(metavar="PATH", help="The folder for --data archive.")]
Studies = Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this study. Repeatable.")]
Cores = Annotated[int | None, typer.Option(min=1, metavar="N", help="Jobs at a time. Default: all cores.")]
SnakemakeArguments = Annotated[list[str] | None, typer.Argument(metavar="[-- SNAKEMAKE ARGS]")]


def _overrides(data: str | None, archive: Path | None) -> dict[str, Any]:
    return {key: str(value) for key, value in (("data", data), ("archive", archive)) if value is not None}


@app.command()
def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Write an editable config/ into DIR. Files that exist are kept."""
    from fiscalflow.commands.init import write_config

    written, kept = write_config(folder)
    print(f"Wrote {len(written)} files to {folder / 'config'}" + (f"; kept {len(kept)}." if kept else "."))


@app.command()
def run(
    data: Data = None,
    archive: Archive = None,
    study: Studies = None,
    cores: Cores = None,
    snakemake_arguments: SnakemakeArguments = None,
) -> None:
    """Build what is stale, in the current folder."""
    from fiscalflow.commands.snakemake import snakemake_command

    overrides = _overrides(data, archive)
    if study:
        from fiscalflow.config.project import Project

        project = Project(overrides)
        for name in study:
            project.study(name)
    command = snakemake_command(overrides, study or [], cores, snakemake_arguments or [])
    os.execv(command[0], command)


def main() -> None:
    try:
        app()
    except (*USER_ERRORS, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
