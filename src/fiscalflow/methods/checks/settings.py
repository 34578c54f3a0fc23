"""Settings that are wrong whatever the data: names that are formulas, impossible sizes, and fractions."""

import os
from collections.abc import Iterator, Sequence

from pydantic import BaseModel

from fiscalflow.config.shared_settings import SharedSettings
from fiscalflow.errors import ConfigError
from fiscalflow.methods.base import Method
from fiscalflow.notes import Note
from fiscalflow.results.formulas import refuse_formulas

_VARIABLE = "FISCALFLOW_MEMORY_GB"
_DEFAULT_GB = 4.0
_BYTES_A_NUMBER = 24  # three arrays of the size are alive at once while a band is taken
_FRACTION = 0.2


def fractions_for_percent(settings: BaseModel) -> Iterator[Note]:
    if 0 < (rate := SharedSettings.of(settings).discount_rate) < _FRACTION:
        yield Note(
            f"'discount_rate' is {rate:g} percent a year, so present values are hardly discounted.",
            "fraction",
            f"If that is a fraction, give {100 * rate:g}.",
        )


def check_settings(method: Method, columns: Sequence[str]) -> None:
    refuse_formulas(columns, "variable")
    for setting, value in method:
        if isinstance(value, dict):
            refuse_formulas(map(str, value), f"name under '{setting}',")
    try:
        limit = float(os.environ.get(_VARIABLE) or _DEFAULT_GB)
    except ValueError:
        raise ConfigError(f"{_VARIABLE} is '{os.environ[_VARIABLE]}'. Give a number, such as 16.") from None
    each = method.numbers_a_draw(columns)
    if (needed := method.draws * each * _BYTES_A_NUMBER / 1e9) > limit:
        raise ConfigError(
            f"{method.draws:,} draws of {each:,} numbers each would take about {needed:,.1f} GB of memory, "
            f"and the limit is {limit:g} GB. Lower 'draws' to {int(method.draws * limit / needed):,} or "
            f"fewer, or lower 'horizon'. On a larger machine, set the environment variable {_VARIABLE}."
        )
