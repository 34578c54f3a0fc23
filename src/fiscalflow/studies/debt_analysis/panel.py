"""Each country's inputs by year, and its history of shocks."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from fiscalflow.errors import DataError
from fiscalflow.methods.debt.settings import BY_YEAR, SHOCKS
from fiscalflow.panels.panel import PanelBuilder
from fiscalflow.panels.store import SeriesStore
from fiscalflow.studies.debt_analysis.settings import Settings

INPUTS, HISTORY = "inputs", "shocks"


def build(builder: PanelBuilder, settings: Settings) -> None:
    for name, variables in ((INPUTS, BY_YEAR), (HISTORY, SHOCKS)):
        with builder.panel(name, dict.fromkeys(variables, "as supplied")) as panel:
            for unit in settings.units:
                if columns := _supplied(builder.store, variables, unit, yearly=name == INPUTS):
                    panel.frames[unit] = pd.DataFrame(columns).sort_index()
                elif name == INPUTS:
                    raise DataError(
                        f"The debt study has no inputs for {unit}. Under 'files', name its table or the "
                        "Commission's workbook for it, or remove it from 'units'."
                    )
        built = builder.panels.built[name]  # a list of some sixty inputs would tell the reader nothing
        builder.panels.built[name] = replace(built, remarks=[note for note in built.remarks if note.warning])


def _supplied(store: SeriesStore, names: Sequence[str], unit: str, yearly: bool) -> dict[str, pd.Series]:
    """Those in the user's own files. An archive's series of the same name is another thing."""
    own = [name for name in names if store.has(name, unit) and store.origin(name, unit).users_name]
    frequencies = {name: store.frequency((name, unit)) for name in own}
    for name, frequency in frequencies.items():
        if frequency != ("Y" if yearly else frequencies[own[0]]):
            wanted = "year" if yearly else f"the same periods as '{own[0]}'"
            raise DataError(f"{store.origin(name, unit).file}: give '{name}' for {unit} by {wanted}.")
    return {name: store.get(name, unit, frequency, gaps=True) for name, frequency in frequencies.items()}
