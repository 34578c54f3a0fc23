"""The benchmark: fiscalflow beside its peers, at ten times the size, and as a whole pipeline.

    python benchmarks/run.py [--archive PATH] [--only PART]

It prints the tables of docs/performance.md. Every program and every job runs on one thread.
"""

import argparse
import os
import platform
from pathlib import Path

for library in ("OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON"):
    os.environ[f"{library}_NUM_THREADS"] = "1"


def processor():
    info = Path("/proc/cpuinfo")
    names = [line for line in info.read_text().splitlines() if "model name" in line] if info.exists() else []
    return names[0].split(":")[1].strip() if names else platform.processor()


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--archive", type=Path, help="real data for the pipeline; the demo without it")
    parser.add_argument(
        "--only",
        choices=(
            "peers",
            "analyses",
            "scaling",
            "panels",
            "pipeline",
            "draws",
            "release",
            "comparison",
            "debt",
        ),
    )
    options = parser.parse_args()

    import analyses
    import beside_release
    import comparison
    import debt
    import panels
    import peers
    import scaling
    import whole_pipeline

    print(f"{processor()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    parts = {
        "peers": peers.compare,
        "analyses": analyses.measure,
        "scaling": scaling.measure,
        "debt": debt.measure,
        "panels": lambda: panels.measure(options.archive),
        "pipeline": lambda: whole_pipeline.measure(options.archive),
        "draws": lambda: whole_pipeline.measure_more_draws(options.archive),
        "release": lambda: beside_release.measure(options.archive),
        "comparison": lambda: comparison.measure(options.archive),
    }
    for name, part in parts.items():
        if options.only in (None, name):
            part()


if __name__ == "__main__":
    main()
