"""Tables of a Microsoft Access database: through mdbtools if it is installed, else in pure Python."""

import io
import logging
import shutil
import subprocess
from pathlib import Path

import pandas as pd

from fiscalflow.sources.agency_files import BadFile

INSTALL_MDBTOOLS = (
    "Install mdbtools (apt install mdbtools, or brew install mdbtools), which is then used instead"
)


def has_mdbtools() -> bool:
    return bool(shutil.which("mdb-export") and shutil.which("mdb-tables"))


def read_tables(database: Path, where: str) -> dict[str, pd.DataFrame]:
    """Every table, as text, with "" for null. `where` names the file in messages."""
    if has_mdbtools():
        names = _run(["mdb-tables", "-1", str(database)], where).decode().splitlines()
        exports = {name: _run(["mdb-export", str(database), name], where) for name in names if name}
        return {
            name: pd.read_csv(io.BytesIO(text), dtype=str, keep_default_na=False, encoding="latin-1")
            for name, text in exports.items()
        }
    try:
        return _parse(database)
    except Exception as error:  # the parser has no errors of its own
        raise BadFile(f"{where}: the Access database cannot be read ({error})", INSTALL_MDBTOOLS) from None


def _run(command: list[str], where: str) -> bytes:
    done = subprocess.run(command, capture_output=True, check=False)
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip()[:200]
        raise BadFile(f"{where}: mdbtools cannot read the Access database ({reason})", "Fetch it again")
    return done.stdout


def _parse(database: Path) -> dict[str, pd.DataFrame]:
    from access_parser import AccessParser

    logging.getLogger("access_parser").setLevel(logging.CRITICAL)
    parser = AccessParser(str(database))
    tables = {}
    for name in parser.catalog:
        if name.startswith("MSys"):
            continue
        table = parser.get_table(name)
        columns, expected = table.parse(), table.table_header.number_of_rows
        # The parser leaves out cells that it cannot read, which would shift a column against the others.
        if any(len(cells) != expected for cells in columns.values()):
            raise ValueError(f"table {name} did not give its {expected} rows")
        text = {key: ["" if cell is None else str(cell) for cell in cells] for key, cells in columns.items()}
        tables[name] = pd.DataFrame(text, dtype=str)
    return tables
