"""`fiscalflow inspect`: how a data file is read, and a first study of it."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from fiscalflow.commands.display import in_columns
from fiscalflow.commands.starter import NO_UNIT, starter_study
from fiscalflow.config.catalogue import read_catalogue
from fiscalflow.config.project import WORKFLOW_ROOT
from fiscalflow.config.user_files import UserFile
from fiscalflow.config.validation import validate
from fiscalflow.errors import ConfigError, DataError
from fiscalflow.periods import FREQUENCY_NAMES, frequency_of, parse_periods
from fiscalflow.sources import tidy
from fiscalflow.sources.commission_workbook import is_workbook, read_workbook
from fiscalflow.sources.user_files.table import Table
from fiscalflow.words import a_few, listed

_MOST_SERIES = 40
_MOST_NAMES = 12
_MOST_LABELS = 3
_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}


def inspect(path: Path, assignments: Sequence[str] = (), every_series: bool = False) -> list[str]:
    """The lines to print. `assignments` are the file's settings, such as `frequency=Q`."""
    settings = dict(map(_setting, assignments))
    file = validate(UserFile, {"path": path, "default_unit": NO_UNIT, **settings}, "--set")
    if not settings and is_workbook(file.location):
        return _of_guidance(path, read_workbook(file.location)["unit"].iloc[0])
    try:
        reading = tidy.read_whole(file, known=read_catalogue([WORKFLOW_ROOT / "config"]))
    except DataError as error:
        raise DataError(f"{error} (Here a setting is given as --set NAME=VALUE.)") from None
    rows = reading.rows.dropna()
    if rows.empty:
        raise DataError(f"{path} has no values under its header. Check the file.")
    frequencies = sorted({FREQUENCY_NAMES[frequency_of(label)] for label in rows["period"].unique()})
    units = rows["unit"].unique().tolist()
    facts = {
        "File": reading.table.grid.where,
        "Layout": _layout(reading),
        "Frequency": listed(frequencies),
        "Units": "none named, so called DATA" if units == [NO_UNIT] else _counted(sorted(units)),
        "Variables": _counted(reading.variables),
        "Left out": "; ".join(_left_out(reading)) or "nothing",
    }
    lines = [f"{name + ':':<11}{text}" for name, text in facts.items()]
    lines += ["", *_series_table(rows, None if every_series else _MOST_SERIES), ""]
    printable = ["".join(letter if letter.isprintable() else " " for letter in line) for line in lines]
    return printable + starter_study(reading, {"path": str(path), **settings})


def _of_guidance(path: Path, unit: str) -> list[str]:
    study = {"method": "debt_analysis", "units": unit, "files": [str(path)]}
    return [
        f"# This is the Commission's workbook of prior guidance for {unit}, and needs no settings.",
        "# Save this as config/studies/debt.yaml, and run: fiscalflow run --study debt",
        *yaml.safe_dump(study, sort_keys=False, allow_unicode=True, width=1000).splitlines(),
    ]


def _setting(assignment: str) -> tuple[str, Any]:
    """Lists and mappings are YAML. Anything else is text, so that NO is Norway and a comma a comma."""
    name, equals, text = assignment.partition("=")
    name = name.strip().replace("-", "_")
    if not equals:
        raise ConfigError(f"'--set {assignment}' has no value. Write NAME=VALUE, such as frequency=Q.")
    if not text.startswith(("[", "{")):
        return name, [text] if name == "missing" else "\t" if text == r"\t" else text
    try:
        return name, yaml.load(text, Loader=yaml.BaseLoader)
    except yaml.YAMLError:
        raise ConfigError(
            f"'--set {assignment}' cannot be read. Write a mapping as \"where={{unit: MIO_EUR}}\", and a "
            'list as "missing=[x, -999]".'
        ) from None


def _counted(names: Sequence[str]) -> str:
    return f"{len(names):,} ({_some(names)})"


def _some(names: Sequence[str]) -> str:
    return listed(names, _MOST_NAMES)


def _layout(reading: tidy.Reading) -> str:
    table, across = reading.table, reading.cells.across
    parts = [table.layout.name, f"{across}s across" if across else "one value a row"]
    if table.row:
        parts.append(f"header in row {table.row}")
    if delimiter := table.grid.delimiter:
        parts.append(f"separated by {_DELIMITERS.get(delimiter, repr(delimiter))}")
    roles: Mapping[str, int | None] = {
        "periods": table.period,
        "units": table.unit,
        "variables": table.variable,
    }
    for role, column in roles.items():
        if column is not None:
            parts.append(
                f"{role} from "
                + (f"'{table.names[column]}'" if table.names[column] else f"column {column + 1}")
            )
    return "; ".join(parts)


def _left_out(reading: tidy.Reading) -> Iterable[str]:
    table, cells = reading.table, reading.cells
    read = set(cells.value_columns)
    if cells.across == "variable" and table.file.variables:
        yield "the variables that 'variables' does not name"
    if others := [_described(table, column) for column in table.free_columns if column not in read]:
        yield f"the {'columns' if len(others) > 1 else 'column'} {_some(others)}"
    yield from table.layout.left_out
    unread = table.grid.rows(~np.isin(table.grid.numbers, [*cells.rows.index.unique(), table.row]))
    numbers = unread.numbers[unread.matches(range(min(unread.width, 50)), ".").any(axis=0)]
    if len(numbers):
        runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
        spans = [f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs]
        yield f"{'rows' if len(numbers) > 1 else 'row'} {_some(spans)} (not observations, or not selected)"
    if table.file.frequency:
        yield "any periods of another frequency"
    filled = set(reading.rows.dropna()["variable"].unique())
    if empty := [name for name in reading.variables if name not in filled]:
        yield f"variables with no value: {_some(empty)}"


def _described(table: Table, column: int) -> str:
    """A column's name, with its labels if it has few: they may be units of measure."""
    labels = table.body[column].unique().tolist() if column in table.layout.dimensions else []
    if not 0 < len(labels) <= _MOST_LABELS or not all(labels):
        return f"'{table.names[column]}'"
    return f"'{table.names[column]}' ({'always ' if len(labels) == 1 else ''}{listed(labels, last='or')})"


def _series_table(rows: pd.DataFrame, most: int | None) -> list[str]:
    groups = rows.groupby(["variable", "unit"], sort=False).indices
    table = [["Variable", "Unit", "From", "To", "Values", "First", "Last", "Gaps"]]
    for (variable, unit), at in list(groups.items())[:most]:
        series = rows.iloc[at].sort_values("period")
        periods = parse_periods(series["period"].tolist())
        gaps = pd.period_range(periods[0], periods[-1]).difference(periods)
        ends = [f"{value:.10g}" for value in series["value"].iloc[[0, -1]]]
        span = [str(periods[0]), str(periods[-1]), str(len(periods))]
        table.append([variable, unit, *span, *ends, a_few(gaps) or "none"])
    lines = in_columns(table)
    hidden = len(groups) - len(table) + 1
    return [*lines, f"... and {hidden:,} more series. --all shows them."] if hidden > 0 else lines
