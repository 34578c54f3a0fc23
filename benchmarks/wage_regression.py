"""Time and peak memory of the wage regression: python benchmarks/wage_regression.py [ROWS].

The records are simulated. Exits with an error if it needs 1 GB or more.
"""

import multiprocessing
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
from timing import peak_megabytes

from fiscalflow.sources.pums import read_workers
from fiscalflow.studies.beraja.wages import wage_regression

_BLOCK = 20_000
_UNUSED_COLUMNS = 270  # as wide as the Census Bureau's files


def write_records(path: Path, blocks: int) -> None:
    """One file in which everyone works full time, the worst case. A block of people is repeated."""
    rng = np.random.default_rng(1)
    ranges = {
        "ST": (1, 56),
        "PWGTP": (1, 300),
        "AGEP": (16, 90),
        "CIT": (1, 5),
        "SCHL": (1, 24),
        "RAC1P": (1, 9),
        "WKHP": (30, 80),
        "WKW": (1, 2),
        "WAGP": (5_000, 200_000),
        "SEMP": (0, 5_000),
    }
    ranges |= {f"X{number}": (0, 1) for number in range(_UNUSED_COLUMNS)}
    columns = {name: rng.integers(low, high + 1, _BLOCK) for name, (low, high) in ranges.items()}
    header, body = (
        pd.DataFrame(columns | {"ESR": 1, "ADJINC": 1018237}).to_csv(index=False).encode().split(b"\n", 1)
    )
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as bundle,
        bundle.open("persons.csv", "w", force_zip64=True) as file,
    ):
        file.writelines([header + b"\n", *[body] * blocks])


if __name__ == "__main__":
    rows = int(sys.argv[1]) if sys.argv[1:] else 3_000_000
    with tempfile.TemporaryDirectory() as folder:
        records = Path(folder, "persons.zip")
        # Another process writes the file, so that this one's peak is the regression's.
        writer = multiprocessing.Process(target=write_records, args=(records, max(1, rows // _BLOCK)))
        writer.start()
        writer.join()
        started = time.process_time()
        fit = wage_regression(read_workers(records, 2011), weighted=True)
    peak = peak_megabytes()
    print(f"{fit.observations:,} rows: {time.process_time() - started:.1f} CPU s, {peak:.0f} MB at the peak")
    sys.exit(0 if peak < 1000 else "Over 1 GB.")
