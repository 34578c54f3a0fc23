"""Time and memory of reading a file, at ten and a hundred times the rows: python benchmarks/user_files.py"""

import multiprocessing
import resource
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from timing import cpu_seconds, print_table

ROWS = {
    "clean.csv": 10_000,
    "messy.csv": 10_000,
    "table.parquet": 10_000,
    "table.dta": 10_000,
    "book.xlsx": 1_000,
}


def write(path, rows):
    import numpy as np
    import pandas as pd

    n, quarters = np.arange(rows), pd.period_range("1950Q1", periods=250, freq="Q")
    values = np.random.default_rng(0).uniform(0, 1e5, rows).round(2)
    units = np.array(["DE", "ES", "FR", "IT"])[n // 250 % 4]
    frame = pd.DataFrame(
        {"unit": units, "period": quarters.astype(str)[n % 250], "variable": n // 1000, "value": values}
    )
    frame["variable"] = "v" + frame["variable"].astype(str)
    if path.name == "messy.csv":
        frame["period"] = quarters.to_timestamp(how="end").strftime("%d.%m.%Y")[n % 250]
        text = frame.sample(frac=1, random_state=0).to_csv(index=False, sep=";", decimal=",")
        path.write_text(f"A title\n\n{text}\nSource: simulated\n", encoding="utf-16")
    elif path.suffix == ".dta":
        frame.to_stata(path, write_index=False)
    else:
        getattr(frame, {".csv": "to_csv", ".parquet": "to_parquet", ".xlsx": "to_excel"}[path.suffix])(
            path, index=False
        )


def read(path, rows):
    from fiscalflow.config.user_files import UserFile
    from fiscalflow.sources import tidy

    def peak():
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)

    def every_row():
        assert len(tidy.read(UserFile(path=path), {f"v{n}": None for n in range(rows // 1000)})) == rows

    before = peak()
    return cpu_seconds(every_row), peak() - before


def main():
    table = []
    # A fresh process for each step, so that no peak carries over.
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("forkserver"), max_tasks_per_child=1)
    with pool, tempfile.TemporaryDirectory() as folder:
        for name, smallest in ROWS.items():
            path = Path(folder, name)
            for rows in (smallest, 10 * smallest, 100 * smallest):
                pool.submit(write, path, rows).result()
                seconds, megabytes = pool.submit(read, path, rows).result()
                table.append(
                    [
                        name,
                        f"{rows:,}",
                        f"{path.stat().st_size / 1e6:.1f}",
                        f"{seconds:.2f}",
                        f"{megabytes:.0f}",
                    ]
                )
    print_table(["File", "Rows", "MB on disk", "CPU seconds", "Peak MB added"], table)


if __name__ == "__main__":
    main()
