"""Settings that a message offers for pasting. They are written as YAML, and converted for Python."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from fiscalflow.config.shared_settings import SharedSettings
from fiscalflow.config.study import Window
from fiscalflow.methods.base import Method
from fiscalflow.panels.windows import exclude_setting, stretches
from fiscalflow.periods import outside, parse_periods
from fiscalflow.words import a_few

_SETTING = re.compile(r"\b(exclude|differenced|dummies|seasonal_dummies|log_scale): (\[.*?\]|true|\d+)")


def excluding(method: Method, windows: Sequence[Window], periods: pd.PeriodIndex) -> str:
    """The settings that leave these windows out, beside those that are left out already."""
    settings = SharedSettings.of(method)
    setting = exclude_setting([*(settings.exclude or ()), *windows])
    if not (dummies := settings.dummies):
        return setting
    # A dummy must be on an observation, which a period with an excluded lag is not.
    lost = periods[~outside(periods, windows)].asi8[:, None] + np.arange(settings.reach + 1)
    left = [dummy for dummy in dummies if parse_periods([dummy]).asi8[0] not in lost]
    return setting if len(left) == len(dummies) else f"{setting} and dummies: [{', '.join(left)}]"


def no_log(
    name: str, bad: pd.PeriodIndex, lost: pd.PeriodIndex, periods: pd.PeriodIndex, method: Method
) -> str:
    """The error for values that are not positive. They cost the sample, `periods`, those in `lost`."""
    start = f"{name} must be positive to take its log, but is zero or negative in {a_few(bad)}."
    if 4 * len(bad) > len(periods) or SharedSettings.of(method).exclude is None:
        return f"{start} Give levels, not logs or growth rates."
    return f"{start} Correct it, or leave it out with {excluding(method, stretches(lost), periods)}"


def in_python(message: str) -> str:
    """The message, with its settings as keyword arguments."""

    def argument(setting: re.Match[str]) -> str:
        value = re.sub(r"[\w-]+", r'"\g<0>"', setting[2]) if setting[2][0] == "[" else setting[2].capitalize()
        return f"{setting[1]}={value}"

    return _SETTING.sub(argument, message)
