"""Each provider's reader and citation."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from fiscalflow.config.catalogue import Source
from fiscalflow.sources import bea_nipa, bea_regional, census, fred, ons, sdmx
from fiscalflow.sources.cells import false_zeros
from fiscalflow.sources.raw_files import files_of
from fiscalflow.sources.retrieval import refusals


class ProviderReader(NamedTuple):
    read_published: Callable[[Path, Source], pd.DataFrame]
    citation: str

    def read(self, archive: Path, source: Source) -> pd.DataFrame:
        """A source as `unit, period, value`, in the catalogue's units."""
        parts = source.parts()
        is_census = source.provider == "census"  # its reader leaves out only the refused file's years
        if not is_census and any(part.code in refusals(archive / files_of(part)[0]) for part in parts):
            return pd.DataFrame(columns=["unit", "period", "value"])
        if len(parts) == 1:
            return self.read_published(archive, source)
        published = (self.read_published(archive, part) for part in parts)
        # The formula would hide a 0 that stands for a missing value.
        first, second = (p.assign(value=p["value"].mask(false_zeros(p, None, source))) for p in published)
        both = first.merge(second, on=["unit", "period"], suffixes=("", "_other"))
        other = both.pop("value_other")
        values = both["value"] - other if source.minus else 100 * both["value"] / other.where(other > 0)
        return both.assign(value=values)


PROVIDERS = {
    "fred": ProviderReader(fred.read, "FRED, Federal Reserve Bank of St. Louis"),
    "bea_nipa": ProviderReader(
        bea_nipa.read, "U.S. Bureau of Economic Analysis, National Income and Product Accounts"
    ),
    "bea_regional": ProviderReader(
        bea_regional.read, "U.S. Bureau of Economic Analysis, Regional Economic Accounts"
    ),
    "census": ProviderReader(census.read, "U.S. Census Bureau, Annual Survey of State Government Finances"),
    "eurostat": ProviderReader(sdmx.read, "Eurostat"),
    "ons": ProviderReader(ons.read, "Office for National Statistics"),
    "oecd": ProviderReader(sdmx.read, "OECD"),
    "bis": ProviderReader(sdmx.read, "Bank for International Settlements"),
}
