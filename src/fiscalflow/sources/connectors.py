"""What a provider's module defines, and reading a source through it."""

import importlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode

import pandas as pd

from fiscalflow.config.catalogue import Source
from fiscalflow.config.providers import module_of
from fiscalflow.sources.agency_files import ROW, false_zeros
from fiscalflow.sources.retrieval import refusals


class Address(NamedTuple):
    url: str
    query: dict[str, str] | None = None

    @property
    def link(self) -> str:
        return f"{self.url}?{urlencode(self.query, safe='/')}" if self.query else self.url


class Connector(NamedTuple):
    """The `CONNECTOR` of a provider's module. `Any` is the `live.transfer.Transfer` in hand."""

    read: Callable[[Path, Source], pd.DataFrame]
    """One published series in an archive as `unit, period, value`, in the catalogue's units."""
    addresses: Callable[[Any, str], list[Address]]
    """Where a file is served with no key, the likeliest first. Messages link there too."""
    fetch: Callable[[Any], None] = lambda transfer: transfer.fetch(transfer.download.files[0])
    """Stages the files that are due."""
    read_era: Callable[[Path, str, Source], pd.DataFrame] | None = None
    """One file's years, for a provider with `eras`."""
    conditional: bool = True
    """Whether the service can be trusted to say that a file has not changed."""


def connector(provider: str) -> Connector:
    found: Connector = importlib.import_module(module_of(provider)).CONNECTOR
    return found


def read_source(archive: Path, source: Source) -> pd.DataFrame:
    """A source as `unit, period, value`, after any formula."""
    parts, read = source.parts(), connector(source.provider).read
    # A reader of eras leaves out only the refused file's years.
    if not source.served_by.eras and any(part.code in refusals(archive / part.files[0]) for part in parts):
        return pd.DataFrame(columns=ROW)
    if len(parts) == 1:
        return read(archive, source)
    published = (read(archive, part)[ROW] for part in parts)
    # The formula would hide a 0 that stands for a missing value.
    first, second = (p.assign(value=p["value"].mask(false_zeros(p, None, source))) for p in published)
    both = first.merge(second, on=["unit", "period"], suffixes=("", "_other"))
    other = both.pop("value_other")
    values = both["value"] - other if source.minus else 100 * both["value"] / other.where(other > 0)
    return both.assign(value=values)
