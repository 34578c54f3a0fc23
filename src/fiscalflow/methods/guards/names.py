"""Names that a spreadsheet would run as formulas. They reach CSV files, which programs read unchanged."""

from collections.abc import Iterable

from fiscalflow.errors import ConfigError
from fiscalflow.results.spreadsheet import could_run


def refuse_formulas(names: Iterable[str], kind: str) -> None:
    for name in names:
        if could_run(name):
            raise ConfigError(
                f"The {kind} '{name}' would be a formula in a spreadsheet. Rename it, so that it does not "
                "start with =, +, - or @."
            )
