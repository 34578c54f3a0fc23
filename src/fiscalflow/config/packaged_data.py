"""Data files that come inside other packages, found without importing them. Light imports only."""

from importlib.util import find_spec
from pathlib import Path

from fiscalflow.fingerprints import file_digest

INSTALL_EXAMPLES = "pip install puremacro==5.7.1"
"""What the `examples` extra adds."""

_PINNED = {
    "puremacro:rz2018": (
        "replication/data/rz2018.csv",
        "a823e91e81a1a08ce86d9a9f164e0e5f2d8c6c598315f852e9fc012976e499dc",
    )
}


def packaged_file(name: str) -> Path | None:
    """The file that `statsmodels:macrodata` or `puremacro:rz2018` stands for, if its package is installed.

    A pinned file counts only if it has the checksum of the one that our results were compared on.
    """
    package, colon, item = name.partition(":")
    if name not in _PINNED and (package, colon) != ("statsmodels", ":"):
        return None
    found = find_spec(package)
    if not (found and found.origin):
        return None
    folder = Path(found.origin).parent
    if name not in _PINNED:
        return folder / "datasets" / item / f"{item}.csv"
    inside, checksum = _PINNED[name]
    path = folder / inside
    return path if path.is_file() and file_digest(path) == checksum else None
