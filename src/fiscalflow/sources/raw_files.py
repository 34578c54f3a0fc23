"""The archive format: which files hold a source's values. Light imports only."""

import re
from pathlib import Path

from fiscalflow.config.catalogue import Source
from fiscalflow.errors import ConfigError

SIMULATED_MARK = "SIMULATED.txt"
"""An archive with this file holds simulated values, and every result from it says so."""

NIPA_REGISTER = "bea/SeriesRegister.txt"


def files_of(source: Source) -> list[str]:
    """Paths within an archive, the one with the values first."""
    if source.provider == "fred":
        return [f"fred/{source.code}.csv"]
    if source.provider == "bea_nipa":
        return [f"bea/NipaData{'A' if source.frequency == 'Y' else source.frequency}.txt", NIPA_REGISTER]
    return [f"bea/{regional_zip(source.code)}.zip"]


def regional_zip(code: str) -> str:
    """The zip that holds a regional `TABLE/LINE` code."""
    match = re.fullmatch(r"([A-Z]+)\d+([NS]?)/\d+", code)
    if not match:
        raise ConfigError(f"The catalogue's BEA regional code '{code}' must look like SAINC4/7010.")
    return match[1] + ("_SIC" if match[1] == "SAGDP" and match[2] == "S" else "")


def tidy_files(archive: Path) -> list[Path]:
    """The files in an archive's `series/` folder, whose variables take the providers' place."""
    return sorted(archive.glob("series/*.csv"))
