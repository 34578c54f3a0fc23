"""Time and memory at ten times the draws, periods and units."""

import inspect
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

from timing import WORKLOADS, median_seconds, peak_megabytes, print_table, workload


def _in_own_process(name, sizes):
    seconds = median_seconds({name: workload(name).scaled(**sizes)}, rounds=5, budget=4.0)[name]
    return seconds, peak_megabytes()


def measure():
    # A small parent for every measurement, since a child starts with its parent's peak.
    context = multiprocessing.get_context("forkserver")
    rows = []
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        for name in WORKLOADS:
            for size in inspect.signature(workload(name).scaled).parameters:
                (before, small), (after, large) = (
                    pool.submit(_in_own_process, name, {size: factor}).result() for factor in (1, 10)
                )
                rows.append([name, size, f"{after / before:.1f}x", f"{small:.0f}", f"{large:.0f}"])
    print_table(["Workload", "Ten times the", "Time", "Peak MB before", "Peak MB after"], rows)
