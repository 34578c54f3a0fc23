"""Timing, memory and table printing for the benchmark."""

import importlib
import resource
import statistics
import sys
import time

WORKLOADS = ("A", "B", "B0", "C", "D", "E", "F", "G", "H")


def workload(name):
    return importlib.import_module(f"workload_{name.lower()}")


def cpu_seconds(call):
    """One call's CPU time. A peer in another process returns its own, as a float."""
    started = time.process_time()
    result = call()
    return result if type(result) is float else time.process_time() - started


def median_seconds(calls, rounds=9, budget=12.0):
    """Each call's median after a warm-up. The calls take turns, so that noise falls on all alike."""
    repeats = {name: max(1, int(budget / max(cpu_seconds(call), 1e-3))) for name, call in calls.items()}
    times = {name: [] for name in calls}
    for turn in range(rounds):
        for name, call in calls.items():
            if turn < repeats[name]:
                times[name].append(cpu_seconds(call))
    return {name: statistics.median(values) for name, values in times.items()}


def peak_megabytes():
    """The most memory that this process has held."""
    bytes_a_unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_a_unit / 1e6


def print_table(header, rows):
    print()
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def verdict(met):
    return "met" if met else "MISSED"
