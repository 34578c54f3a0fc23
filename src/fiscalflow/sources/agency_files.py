"""Opening agency files: tables with known columns, and zips with a limit on what they unpack to."""

import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from fiscalflow.errors import DataError

REMEDY = "Correct the file or fetch it again."
MAX_MEMBER_BYTES = 2_000_000_000


def version_of(path: Path) -> tuple[int, int, int]:
    """Changes when the file does. For cache keys."""
    status = path.stat()
    return status.st_ino, status.st_mtime_ns, status.st_size


def require_columns(table: pd.DataFrame, columns: Collection[str], where: object) -> None:
    for column in columns:
        if column not in table.columns:
            found = ", ".join(map(str, table.columns))[:200]
            raise DataError(f"{where} has no column '{column}' (it has {found}). {REMEDY}")


@contextmanager
def open_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    """Damage found while the members are read is reported too. zipfile stops at the declared sizes."""
    try:
        with zipfile.ZipFile(path) as bundle:
            for member in bundle.infolist():
                if member.file_size > MAX_MEMBER_BYTES:
                    raise DataError(
                        f"{path}: {member.filename} unpacks to {member.file_size / 1e6:,.0f} MB, above the "
                        f"limit of {MAX_MEMBER_BYTES / 1e6:,.0f} MB. {REMEDY}"
                    )
            yield bundle
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError) as error:
        raise DataError(f"{path} cannot be read ({str(error).strip()}). {REMEDY}") from None


def only_member(bundle: zipfile.ZipFile, suffix: str) -> str:
    members = [name for name in bundle.namelist() if name.lower().endswith(suffix)]
    if len(members) != 1:
        raise DataError(f"{bundle.filename} should hold one {suffix} file, not {len(members)}. {REMEDY}")
    return members[0]
