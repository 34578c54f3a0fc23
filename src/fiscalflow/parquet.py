"""Parquet files that carry our own metadata. The same content gives the same bytes."""

import json
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from fiscalflow.atomic import replacing

_KEY = b"fiscalflow"


def write_parquet(path: Path, frame: pd.DataFrame, metadata: dict[str, Any] | None = None) -> None:
    """Write the columns, not the index."""
    table = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)
    table = table.replace_schema_metadata({_KEY: json.dumps(metadata or {})})
    with replacing(path) as scratch:
        pq.write_table(table, scratch)


def read_parquet(path: Path) -> tuple[pd.DataFrame, dict[str, Any]]:
    with pq.ParquetFile(path) as file:
        table = file.read(use_threads=False)
    return table.to_pandas(use_threads=False), json.loads(table.schema.metadata[_KEY])
