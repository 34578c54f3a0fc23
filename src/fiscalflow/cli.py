"""The `fiscalflow` program. Commands import what they need when they run, to start quickly."""

import os
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fiscalflow.errors import FiscalflowError
from fiscalflow.version import __version__

if TYPE_CHECKING:
    from fiscalflow.pipeline.plan import Plan

app = typer.Typer(
    help="Public statistics to fiscal-policy estimates.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

Folder = Annotated[Path, typer.Argument(metavar="DIR")]
Data = Annotated[str | None, typer.Option(metavar="KIND", help="demo, archive or live.")]
Archive = Annotated[Path | None, typer.Option(metavar="PATH", help="The folder for --data archive.")]
Studies = Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this study. Repeatable.")]
Example = Annotated[str | None, typer.Option(metavar="NAME", help="Write an example study instead.")]
Cores = Annotated[int | None, typer.Option(min=1, metavar="N", help="Jobs at a time. Default: all cores.")]
SnakemakeArguments = Annotated[list[str] | None, typer.Argument(metavar="[-- SNAKEMAKE ARGS]")]


def _overrides(data: str | None, archive: Path | None) -> dict[str, Any]:
    return {key: str(value) for key, value in (("data", data), ("archive", archive)) if value is not None}


def _plan(data: str | None, archive: Path | None) -> "Plan":
    from fiscalflow.pipeline.plan import Plan

    plan = Plan(_overrides(data, archive))
    plan.check()
    return plan


def _show_version(asked: bool) -> None:
    if asked:
        print(f"fiscalflow {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


@app.command()
def init(folder: Folder, example: Example = None) -> None:
    """Write an editable config/ and profiles/slurm/ into DIR. Files that exist are kept."""
    from fiscalflow.commands.init import write_config

    written, kept = write_config(folder, example)
    print(f"Wrote {len(written)} files to {folder}" + (f"; kept {len(kept)}." if kept else "."))


@app.command()
def run(
    data: Data = None,
    archive: Archive = None,
    study: Studies = None,
    cores: Cores = None,
    snakemake_arguments: SnakemakeArguments = None,
) -> None:
    """Build what is stale, in the current folder."""
    from fiscalflow.pipeline.snakemake import snakemake_command

    overrides = _overrides(data, archive)
    if study:
        from fiscalflow.studies.registry import open_project

        project = open_project(overrides)
        for name in study:
            project.study(name)
    command = snakemake_command(overrides, study or [], cores, snakemake_arguments or [])
    os.execv(command[0], command)


@app.command()
def refresh(data: Data = None, archive: Archive = None, cores: Cores = None) -> None:
    """Fetch what changed, rebuild only that, and say what moved."""
    from fiscalflow.commands.refresh import refresh

    raise typer.Exit(refresh(_plan(data, archive), cores))


@app.command()
def status(data: Data = None, archive: Archive = None) -> None:
    """Say what is stale and why. Nothing is built or downloaded."""
    from fiscalflow.commands.status import status

    print("\n".join(status(_plan(data, archive))))


@app.command()
def freeze(folder: Folder, data: Data = None, archive: Archive = None) -> None:
    """Save the raw data in DIR, as an archive with checksums and citations."""
    from fiscalflow.commands.freeze import freeze

    count = freeze(_plan(data, archive), folder)
    print(f"Wrote {count} files. To reproduce the estimates: cd {shlex.quote(str(folder))} && fiscalflow run")


@app.command()
def export(
    study: Annotated[str, typer.Argument(metavar="STUDY", help="A study that has been run.")],
    exhibits: Annotated[
        list[str] | None, typer.Argument(metavar="[EXHIBIT]...", help="Such as figure_3. Default: all.")
    ] = None,
    to: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write to DIR/STUDY. Default: exports/KIND.")
    ] = None,
    width: Annotated[
        str | None, typer.Option(metavar="SIZE", help="The figures' width, such as 5.5in or 14cm.")
    ] = None,
    formats: Annotated[
        list[str] | None,
        typer.Option("--format", metavar="NAME", help="pdf, png, svg or csv. Repeatable. Default: all."),
    ] = None,
    titles: Annotated[bool, typer.Option("--titles", help="Keep titles and notes in the figures.")] = False,
    data: Data = None,
    archive: Archive = None,
) -> None:
    """Write a study's figures and tables for a paper: bare figures, LaTeX captions, and their numbers."""
    from fiscalflow.commands.export import export
    from fiscalflow.results.figure_options import FORMATS, FigureOptions
    from fiscalflow.studies.registry import open_project

    options = FigureOptions.of(not titles, width, formats or FORMATS)
    print(export(open_project(_overrides(data, archive)), study, exhibits or [], to, options))


@app.command()
def check() -> None:
    """Probe every live source, and say which series answer and how recent they are."""
    from fiscalflow.commands.check import check

    raise typer.Exit(check(_plan("live", None).project))


def main() -> None:
    try:
        app()
    except (FiscalflowError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
