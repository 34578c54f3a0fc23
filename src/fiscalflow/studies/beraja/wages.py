"""Composition-adjusted wages by state (section 6.3), from one regression a year on ACS microdata."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from fiscalflow.errors import DataError
from fiscalflow.geography import STATES_AND_DC
from fiscalflow.models.composition import Composition, CompositionRegression
from fiscalflow.sources.pums import LEVELS, OMITTED, Workers, read_workers
from fiscalflow.studies.beraja.settings import Settings
from fiscalflow.words import a_few

_FIPS_CODES = 73
_COLUMNS = ["unit", "period", "variable", "value"]


def wage_regression(chunks: Iterable[Workers], weighted: bool) -> Composition:
    """Its means are indexed by FIPS code."""
    regression = CompositionRegression(list(LEVELS.values()), list(OMITTED.values()), _FIPS_CODES)
    for workers in chunks:
        weights = workers.weights if weighted else np.ones(len(workers.weights))
        regression.add(workers.log_wage, workers.factors, workers.fips, weights)
    return regression.fit()


def adjusted_wages(archive: Path, year: int, settings: Settings) -> pd.DataFrame:
    """Tidy rows of `state_adjusted_wage`; none if the archive has no file of that year."""
    files = {state: archive / name for state, name in settings.pums_files(year).items()}
    absent = [path.name for path in files.values() if not path.is_file()]
    if len(absent) == len(files):
        return pd.DataFrame(columns=_COLUMNS)
    if absent:
        raise DataError(
            f"{next(iter(files.values())).parent} lacks {a_few(absent)}. The wage regression pools every "
            "state: add the files, or list those states under 'exclude_states'."
        )
    chunks = (workers for state, path in files.items() for workers in _of_state(path, year, state))
    means = wage_regression(chunks, settings.acs_weights).means
    rows = [
        (state, str(year), "state_adjusted_wage", np.exp(means[int(STATES_AND_DC[state].fips)]))
        for state in files
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _of_state(path: Path, year: int, state: str) -> Iterable[Workers]:
    count, (fips, name, _) = 0, STATES_AND_DC[state]
    for workers in read_workers(path, year):
        if (workers.fips != int(fips)).any():
            raise DataError(f"{path} holds records from outside {name}. Replace it with that state's file.")
        count += len(workers.fips)
        yield workers
    if not count:
        raise DataError(f"{path} holds no full-time workers. Replace it with the whole file for {name}.")
