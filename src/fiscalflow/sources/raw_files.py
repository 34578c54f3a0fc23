"""The archive format: which files hold a source's values. Light imports only."""

import re
from pathlib import Path

from fiscalflow.config.catalogue import Source

SIMULATED_MARK = "SIMULATED.txt"
"""An archive with this file holds simulated values, and every result from it says so."""

NIPA_REGISTER = "bea/SeriesRegister.txt"
CENSUS_HISTORY = "census/State_Govt_Fin.zip"
CENSUS_YEARS = {year: f"census/{year % 100:02}state35.txt" for year in (2009, 2010, 2011)}
CENSUS_CURRENT = "census/GOVSSTATEFINTIMESERIES.zip"


def files_of(source: Source) -> list[str]:
    """Paths within an archive."""
    return list(dict.fromkeys(name for part in source.parts() for name in _files_of_part(part)))


def is_stored(archive: Path, source: Source) -> bool:
    """Each Census file has years of its own. Any other source needs all its files."""
    present = [(archive / name).exists() for name in files_of(source)]
    return any(present) if source.provider == "census" else all(present)


def _files_of_part(source: Source) -> list[str]:
    match source.provider:
        case "fred":
            return [f"fred/{source.code}.csv"]
        case "bea_nipa":
            return [f"bea/NipaData{'A' if source.frequency == 'Y' else source.frequency}.txt", NIPA_REGISTER]
        case "bea_regional":
            return [f"bea/{regional_zip(source.code)}.zip"]
        case "census":
            return [CENSUS_HISTORY, *CENSUS_YEARS.values(), CENSUS_CURRENT]
        case "ons":
            return [f"ons/{source.code.split('/')[-2].upper()}.csv"]
    flow, _, key = source.code.rpartition("/")
    # The euro area's code changes, so it is asked for apart from the countries.
    area = "EA" if source.areas == ("EA",) else source.batch or "AREA"
    return [f"{source.provider}/{re.sub(r'[,@/]', '_', flow)}/{key.format(area=area).strip('.')}.csv"]


def regional_zip(code: str) -> str:
    """The zip that holds a regional `TABLE/LINE` code."""
    table = code.split("/")[0]
    family = re.split(r"\d", table)[0]
    return family + ("_SIC" if family == "SAGDP" and table.endswith("S") else "")
