"""The `fiscalflow` program. Commands import what they need when they run, to start quickly."""

import atexit
import errno
import gc
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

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

_INTERRUPTED = 130

Folder = Annotated[Path, typer.Argument(metavar="DIR")]
Data = Annotated[str | None, typer.Option(metavar="KIND", help="demo, archive or live.")]
Archive = Annotated[Path | None, typer.Option(metavar="PATH", help="The folder for --data archive.")]
Studies = Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this study. Repeatable.")]
Datasets = Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this dataset. Repeatable.")]
Example = Annotated[str | None, typer.Option(metavar="NAME", help="Write an example study instead.")]
Cores = Annotated[int | None, typer.Option(min=1, metavar="N", help="Jobs at a time. Default: all cores.")]
Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="Print Snakemake's own log as it goes.")]
SnakemakeArguments = Annotated[list[str] | None, typer.Argument(metavar="[-- SNAKEMAKE ARGS]")]


def _overrides(data: str | None, archive: Path | None) -> dict[str, Any]:
    return {key: str(value) for key, value in (("data", data), ("archive", archive)) if value is not None}


def _targets(studies: list[str] | None, datasets: list[str] | None) -> list[str]:
    from fiscalflow.config.project import DATASET

    return list(dict.fromkeys([*(studies or ()), *(DATASET + name for name in datasets or ())]))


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
    """Write config/, with the defaults as comments, and profiles/slurm/ into DIR. Existing files stay."""
    from fiscalflow.commands.init import write_config

    written, kept = write_config(folder, example)
    print(f"Wrote {len(written)} files to {folder.resolve()}" + (f"; kept {len(kept)}." if kept else "."))
    if written and example is None:
        print("The defaults in config/ are comments. To change one, remove the '# ' before it.")


@app.command()
def run(
    data: Data = None,
    archive: Archive = None,
    study: Studies = None,
    dataset: Datasets = None,
    cores: Cores = None,
    verbose: Verbose = False,
    snakemake_arguments: SnakemakeArguments = None,
) -> None:
    """Build what is stale, in the current folder."""
    from fiscalflow.commands.run import hand_over, run

    overrides, studies = _overrides(data, archive), _targets(study, dataset)
    if verbose or snakemake_arguments:
        hand_over(overrides, studies, cores, snakemake_arguments or [])
    raise typer.Exit(run(_plan(data, archive), studies, cores))


@app.command()
def refresh(
    data: Data = None,
    archive: Archive = None,
    study: Studies = None,
    dataset: Datasets = None,
    cores: Cores = None,
    verbose: Verbose = False,
) -> None:
    """Fetch what changed, rebuild only that, and say what moved."""
    from fiscalflow.commands.refresh import refresh

    raise typer.Exit(refresh(_plan(data, archive), cores, verbose, _targets(study, dataset)))


@app.command()
def snapshot(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Such as 2025Q1.")] = None,
    listed: Annotated[bool, typer.Option("--list", help="List the snapshots, as without a name.")] = False,
    data: Data = None,
    archive: Archive = None,
    study: Studies = None,
) -> None:
    """Keep the present results for good, with the series, panels, settings and versions behind them."""
    from fiscalflow.commands.snapshot import listing, plan_of, snapshot
    from fiscalflow.pipeline.plan import Plan

    if listed or name is None:
        print(listing(data and Plan(_overrides(data, None)).data))
    else:
        print(snapshot(plan_of(_overrides(data, archive), study or []), name, study or []))


@app.command()
def compare(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A snapshot.")],
    data: Data = None,
    archive: Archive = None,
    study: Studies = None,
    cores: Cores = None,
    verbose: Verbose = False,
    snakemake_arguments: SnakemakeArguments = None,
) -> None:
    """Set the present results against a snapshot, and split each change into its causes."""
    from fiscalflow.commands.compare import compare
    from fiscalflow.commands.snapshot import plan_of

    plan = plan_of(_overrides(data, archive), study or [])
    print("\n".join(compare(plan, name, study or [], cores, verbose, snakemake_arguments or [])))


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
        typer.Option(
            "--format",
            metavar="NAME",
            help="pdf, png, svg and csv, the default, or a briefing note as docx or xlsx. Repeatable.",
        ),
    ] = None,
    titles: Annotated[bool, typer.Option("--titles", help="Keep titles and notes in the figures.")] = False,
    data: Data = None,
    archive: Archive = None,
) -> None:
    """Write a study's figures and tables for a paper: bare figures, LaTeX captions, and their numbers."""
    from fiscalflow.commands.export import DOCUMENTS, export
    from fiscalflow.commands.snapshot import plan_of
    from fiscalflow.exhibits.render.figure_options import FORMATS, FigureOptions

    options = FigureOptions.of(not titles, width, formats or FORMATS, also=DOCUMENTS)
    print(export(plan_of(_overrides(data, archive), [study]), study, exhibits or [], to, options))


@app.command()
def check() -> None:
    """Probe every live source, and say which series answer and how recent they are."""
    from fiscalflow.commands.check import check

    raise typer.Exit(check(_plan("live", None).project))


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    frequency: Annotated[
        str | None, typer.Option(metavar="M|Q|Y", help="If the file leaves it open.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")] = None,
    date_order: Annotated[str | None, typer.Option(metavar="dmy|mdy", help="Day or month first.")] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Any setting of a file. Repeatable."),
    ] = None,
    every_series: Annotated[bool, typer.Option("--all", help="List every series.")] = False,
) -> None:
    """Show how a data file is read, and print a starter study for it."""
    from fiscalflow.commands.inspect import inspect

    usual = {"frequency": frequency, "sheet": sheet, "date_order": date_order}
    given = [f"{name}={value}" for name, value in usual.items() if value]
    print("\n".join(inspect(file, given + (settings or []), every_series)))


@app.command()
def schema(folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path()) -> None:
    """Write this version's JSON schemas to config/schemas/, so that editors complete the YAML files."""
    from fiscalflow.commands.init import write_schemas

    print(f"Wrote the schemas to {write_schemas(folder)}. Begin a study's file with this line:")
    print("# yaml-language-server: $schema=../schemas/study.json")


@app.command()
def snakefile() -> None:
    """Print the path of the Snakefile, for a module or an include in your own."""
    from fiscalflow.pipeline.snakemake import snakefile

    print(snakefile())


data_app = typer.Typer(help="Find series, and take a panel of them away.", no_args_is_help=True)
app.add_typer(data_app, name="data")


class _WithManyUnits(TyperCommand):
    """So that `--units DE FR` means both."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        spread: list[str] = []
        for word in args:
            spread += ["--units", word] if spread[-2:-1] == ["--units"] and word[:1] != "-" else [word]
        return super().parse_args(ctx, spread)


@data_app.command("list")
def list_series(words: Annotated[list[str] | None, typer.Argument(metavar="[WORDS]...")] = None) -> None:
    """List the series that have all these words in their name, title, places or provider."""
    from fiscalflow.commands.data import list_series

    print(list_series(words or []))


@data_app.command(cls=_WithManyUnits)
def get(
    names: Annotated[
        list[str], typer.Argument(metavar="NAME...", help="Such as state_gdp, fred:UNRATE or u=fred:UNRATE.")
    ],
    units: Annotated[
        list[str], typer.Option(metavar="UNIT...", help="Codes, names, or groups such as states.")
    ],
    to: Annotated[Path, typer.Option(metavar="FILE", help="A .csv, .parquet, .xlsx or .dta file.")],
    frequency: Annotated[str | None, typer.Option(metavar="M|Q|Y", help="Default: the lowest.")] = None,
    start: Annotated[str | None, typer.Option(metavar="PERIOD", help="Such as 1999 or 1999Q1.")] = None,
    end: Annotated[str | None, typer.Option(metavar="PERIOD", help="The last period.")] = None,
    kind: Annotated[
        list[str] | None, typer.Option(metavar="SERIES=KIND", help="flow, stock, price, rate or count.")
    ] = None,
    measure: Annotated[
        list[str] | None, typer.Option(metavar="NAME=UNITS", help="If the provider states no units.")
    ] = None,
    data: Data = None,
    archive: Archive = None,
) -> None:
    """Write a panel and its codebook. Only what this folder lacks is downloaded."""
    from fiscalflow.commands.data import get

    given = {"units": units, "frequency": frequency, "start": start, "end": end}
    print(get(names, to, given | {"kinds": kind or [], "measures": measure or []}, _overrides(data, archive)))


def main() -> None:
    gc.set_threshold(200_000)  # most objects are the libraries', and stay to the end
    atexit.register(gc.freeze)
    try:
        app()
    except SystemExit as ending:
        if ending.code == _INTERRUPTED:  # which is what typer makes of Ctrl-C
            print("Stopped. What was finished is kept: run the same command to carry on.", file=sys.stderr)
        raise
    except (FiscalflowError, OSError) as error:
        read_only = isinstance(error, OSError) and error.errno in (errno.EACCES, errno.EROFS)
        remedy = ". Change its permissions, or work in another folder." if read_only else ""
        print(f"Error: {error}{remedy}", file=sys.stderr)
        sys.exit(2)
