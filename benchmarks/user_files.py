"""Time and memory of reading a file, as its rows and its variables grow: python benchmarks/user_files.py"""

import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from timing import cpu_seconds, peak_megabytes, print_table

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

    def every_row():
        assert len(tidy.read(UserFile(path=path), {f"v{n}": None for n in range(rows // 1000)})) == rows

    before = peak_megabytes()
    return cpu_seconds(every_row), peak_megabytes() - before


def write_wide(path, rows, columns):
    import numpy as np
    import pandas as pd

    values = np.random.default_rng(0).uniform(0, 100, (rows, columns)).round(1)
    index = pd.period_range("1600-01", periods=rows, freq="M", name="date")
    pd.DataFrame(values, index).add_prefix("v").to_csv(path)


def write_eurostat(path, rows, periods):
    import numpy as np
    import pandas as pd

    values = np.random.default_rng(0).uniform(0, 100, (rows, periods)).round(1)
    keys = [f"Q,v{n // 4},{('DE', 'ES', 'FR', 'IT')[n % 4]}" for n in range(rows)]
    table = pd.DataFrame(values, keys, pd.period_range("1950Q1", periods=periods, freq="Q"))
    table.to_csv(path, sep="\t", index_label="freq,na_item,geo\\TIME_PERIOD")


def read_frame(path, columns):
    """Through `fiscalflow.read`. The peak is the whole process's."""
    from fiscalflow.api.reading import read

    return cpu_seconds(lambda: read(path, columns)), peak_megabytes()


def by_variables(pool, path):
    table = []
    for name, writer, shape, columns in (
        ("{:,} rows by {:,} variables", write_wide, (10, 2_000), ()),
        ("{:,} rows by {:,} variables", write_wide, (10, 20_000), ()),
        ("{:,} rows by {:,} variables", write_wide, (4_000, 4_100), ["v1"]),
        ("{:,} rows, long", write, (3_300_000,), ["v1"]),
        ("{:,} series by {:,} quarters, as Eurostat's TSV", write_eurostat, (80_000, 200), ["v1"]),
    ):
        pool.submit(writer, path, *shape).result()
        seconds, megabytes = pool.submit(read_frame, path, columns).result()
        size = f"{path.stat().st_size / 1e6:.1f}"
        table.append(
            [name.format(*shape), size, "one" if columns else "all", f"{seconds:.2f}", f"{megabytes:.0f}"]
        )
    return table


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
        wide = by_variables(pool, Path(folder, "clean.csv"))
    print_table(["File", "Rows", "MB on disk", "CPU seconds", "Peak MB added"], table)
    print_table(["Text file", "MB on disk", "Variables read", "CPU seconds", "Peak MB"], wide)


if __name__ == "__main__":
    main()
