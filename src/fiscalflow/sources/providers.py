"""Each provider's reader and citation."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from fiscalflow.config.catalogue import Source
from fiscalflow.sources import bea_nipa, bea_regional, fred


class ProviderReader(NamedTuple):
    read: Callable[[Path, Source], pd.DataFrame]
    """Takes an archive and a source; gives `unit, period, value` in the catalogue's units."""
    citation: str


PROVIDERS = {
    "fred": ProviderReader(fred.read, "FRED, Federal Reserve Bank of St. Louis"),
    "bea_nipa": ProviderReader(
        bea_nipa.read, "U.S. Bureau of Economic Analysis, National Income and Product Accounts"
    ),
    "bea_regional": ProviderReader(
        bea_regional.read, "U.S. Bureau of Economic Analysis, Regional Economic Accounts"
    ),
}
