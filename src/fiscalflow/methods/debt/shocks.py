"""The yearly covariance behind a fan, from past shocks or as it is given."""

import numpy as np
import pandas as pd

from fiscalflow.errors import ConfigError, DataError
from fiscalflow.methods.settings import require_names
from fiscalflow.models.arrays import Array
from fiscalflow.models.sustainability import fan as fans
from fiscalflow.notes import Note
from fiscalflow.periods import PERIODS_A_YEAR
from fiscalflow.sources.user_files.frame_periods import by_period, has_periods, period_column

_FEWEST_SHOCKS = 8


def yearly_covariance(
    shocks: pd.DataFrame | None,
    covariance: pd.DataFrame | None,
    frequency: str | None,
    clip: bool,
    notes: list[Note],
) -> Array | None:
    """In the order of `fans.SHOCKS`. What is assumed is added to `notes`."""
    if shocks is not None and covariance is not None:
        raise ConfigError("Give 'shocks' or 'covariance', not both.")
    if shocks is None and covariance is None:
        return None
    given = pd.DataFrame(covariance) if shocks is None else _by_shock(pd.DataFrame(shocks))
    require_names(map(str, given), fans.SHOCKS, "'covariance'" if shocks is None else "'shocks'")
    if shocks is None:
        given = given.reindex(given.columns)
    else:
        if not frequency and has_periods(given.index):
            frequency = by_period(given, "'shocks'").index.freqstr[0]
        if len(history := given.apply(pd.to_numeric, errors="coerce").dropna()) < _FEWEST_SHOCKS:
            raise DataError(
                f"'shocks' has {len(history)} periods with every number. Give at least {_FEWEST_SHOCKS}."
            )
        given = pd.DataFrame(fans.covariance_of(history.to_numpy(), clip), given.columns, given.columns)
    require_names([frequency := frequency or "Q"], list(PERIODS_A_YEAR), "'shock_frequency'")
    matrix = given.reindex(index=fans.SHOCKS, columns=fans.SHOCKS, fill_value=0).to_numpy(float)
    if not np.allclose(matrix, matrix.T) or np.linalg.eigvalsh(matrix)[0] < -1e-8 * matrix.max():
        raise DataError(
            "'covariance' must be complete, symmetric and positive semi-definite. Check its entries."
        )
    if matrix.max() < 1e-3:
        raise DataError("The shocks are as small as fractions are. Give them in percentage points.")
    count = PERIODS_A_YEAR[frequency]
    absent = [name for name in fans.SHOCKS if name not in given]
    text = f"Yearly shocks are normal, with {count} times the covariance of those given"
    text += ", clipped at their 5th and 95th percentiles." if clip and shocks is not None else "."
    notes.append(
        Note(text + (f" There are none to {', '.join(absent)}." if absent else ""), "assumed", topic="fan")
    )
    return count * matrix


def _by_shock(shocks: pd.DataFrame) -> pd.DataFrame:
    """A column for each shock, from a long table or from one with the names that a study's file has."""
    if "unit" in shocks and shocks["unit"].nunique() == 1:
        shocks = shocks.drop(columns="unit")
    shocks = shocks.set_index(column) if (column := period_column(shocks)) else shocks
    if set(shocks) == {"variable", "value"}:
        if (shocks := shocks.set_index("variable", append=True)).index.has_duplicates:
            raise DataError("Give 'shocks' one row for each period and variable, of one country.")
        shocks = shocks["value"].unstack()
    return shocks.rename(columns=lambda name: str(name).removeprefix("shock_"))
