"""Text that a spreadsheet would run as a formula."""

import re
from collections.abc import Iterable

from fiscalflow.errors import ConfigError

# A number, a range or a bare sign is no formula. `-0.78* (5)` is one: Excel would show -3.9.
_NUMBER = r"[-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?"
_HARMLESS = re.compile(rf"[-+]|{_NUMBER}(?:\.\.{_NUMBER})?")


def could_run(text: str) -> bool:
    return text.lstrip().startswith(("=", "+", "-", "@")) and not _HARMLESS.fullmatch(text)


def refuse_formulas(names: Iterable[str], kind: str) -> None:
    """For names that reach result files, which programs must be able to read unchanged."""
    for name in names:
        if could_run(name):
            raise ConfigError(
                f"The {kind} '{name}' would be a formula in a spreadsheet. Rename it, so that it does not "
                "start with =, +, - or @."
            )
