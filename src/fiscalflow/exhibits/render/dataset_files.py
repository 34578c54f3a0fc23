"""A dataset as a file for other programs, with its codebook."""

import re
from pathlib import Path

import pandas as pd

from fiscalflow.atomic import replacing
from fiscalflow.datasets.codebook import Entry
from fiscalflow.datasets.dataset import Dataset
from fiscalflow.errors import ConfigError
from fiscalflow.exhibits.render.spreadsheet import write_csv
from fiscalflow.results.formulas import refuse_formulas
from fiscalflow.words import listed

_STATA_NAME, _STATA_LABEL = 32, 80


def require_format(path: Path) -> None:
    if path.suffix.lower() not in _WRITERS:
        raise ConfigError(f"{path} has no known format. End its name with {listed(_WRITERS, last='or')}.")


def write_dataset(dataset: Dataset, path: Path) -> list[Path]:
    """Returns the files written. A workbook holds its codebook, and any other file has it beside it."""
    require_format(path)
    refuse_formulas([*dataset.frame.columns, *dataset.units], "name")
    renamed = _WRITERS[path.suffix.lower()](dataset, path) or {}
    if path.suffix.lower() == ".xlsx":
        return [path]
    rows = (entry | {"column": renamed.get(entry["column"], entry["column"])} for entry in dataset.codebook)
    beside = path.with_name(f"{path.stem}_codebook.csv")
    write_csv(beside, [Entry._fields, *(list(row.values()) for row in rows)])
    return [path, beside]


def _csv(dataset: Dataset, path: Path) -> None:
    with replacing(path) as scratch:
        dataset.rows.to_csv(scratch, index=False, float_format="%.15g", lineterminator="\n")


def _excel(dataset: Dataset, path: Path) -> None:
    with replacing(path) as scratch, pd.ExcelWriter(scratch, "openpyxl") as book:
        rows = dataset.rows.astype({"period": int}) if dataset.periods.freqstr[0] == "Y" else dataset.rows
        rows.to_excel(book, sheet_name="data", index=False, freeze_panes=(1, 2))
        pd.DataFrame(dataset.codebook).to_excel(book, sheet_name="codebook", index=False, freeze_panes=(1, 1))
        for cell in (cell for row in book.sheets["codebook"] for cell in row if cell.data_type == "f"):
            cell.data_type = "s"  # a title that starts with =


def _stata(dataset: Dataset, path: Path) -> dict[str, str]:
    """`unit` is a labelled number and `period` a date, for `xtset unit period`. Merge on `unit_code`."""
    rows, book = dataset.frame.reset_index(), dataset.codebook
    labels = {"unit": "State or country", "period": "Period", "unit_code": "State or country, as text"}
    names: dict[str, str] = {}
    for column in dataset.frame.columns:
        names[column] = _stata_name(column, labels)
        labels[names[column]] = _label(book.of(column, "title"), book.of(column, "units"))
    rows = rows.rename(columns=names)
    rows = rows.assign(unit=rows["unit"].astype("category"), unit_code=rows["unit"].astype(object))
    rows["period"] = dataset.periods.to_timestamp()
    with replacing(path) as scratch:
        rows.to_stata(
            scratch,
            write_index=False,
            convert_dates={"period": f"t{dataset.periods.freqstr[0].lower()}"},
            variable_labels=labels,
            data_label=f"{dataset.title or 'fiscalflow'}: xtset unit period"[-_STATA_LABEL:],
            version=118,
        )
    return names


def _stata_name(column: str, taken: dict[str, str]) -> str:
    name = re.sub(r"\W+", "_", re.sub(r"\{\w+\}", "", column), flags=re.ASCII).strip("_")
    name = name if re.match("[A-Za-z]", name) and name not in _STATA_WORDS else f"v_{name}"
    if len(name) > _STATA_NAME:  # the end of a key tells most
        name = f"{name[:8]}_{name[9 - _STATA_NAME :]}"
    numbered = (f"{name[: _STATA_NAME - 4]}_{count}" for count in range(2, len(taken) + 3))
    return next(one for one in (name, *numbered) if one not in taken)


def _label(title: str, units: str) -> str:
    """The units are cut last, since the name tells much of the title."""
    units = f" ({units})" if units else ""
    room = max(_STATA_LABEL - len(units), 24)
    label = (title if len(title) <= room else f"{title[: room - 3]}...") + units
    return label if len(label) <= _STATA_LABEL else f"{label[: _STATA_LABEL - 18]}...; see codebook)"


_STATA_WORDS = pd.io.stata.StataParser().RESERVED_WORDS
_WRITERS = {".csv": _csv, ".parquet": Dataset.save, ".xlsx": _excel, ".dta": _stata}
