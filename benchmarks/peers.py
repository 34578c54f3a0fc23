"""Each workload beside the peers that are installed, on the same data."""

from timing import WORKLOADS, median_seconds, print_table, verdict, workload

# Workload, the (workload, contender) it is held against, and how many times faster it must be.
TARGETS = (
    ("A", ("A", "tsecon"), 4),
    ("A", ("A", "statsmodels"), 50),
    ("B", ("B", "tsecon"), 2),
    ("B0", ("B", "fiscalflow"), 0.2),
    ("C", ("A", "tsecon"), 1),
    ("D", ("D", "MCMCpack"), 20),
    ("E", ("E", "tsecon"), 3),
    ("F", ("F", "tsecon"), 4),
    ("G", ("G", "tsecon"), 3),
    ("H", ("H", "pyfixest"), 2),
)


def compare():
    calls = {(name, who): call for name in WORKLOADS for who, call in workload(name).contenders().items()}
    seconds = median_seconds(calls)
    print_table(
        ["Workload", "Program", "CPU seconds", "Times ours"],
        [
            [name, who, f"{s:.4f}", f"{s / seconds[name, 'fiscalflow']:.1f}"]
            for (name, who), s in seconds.items()
        ],
    )
    rows = []
    for name, (other, who), wanted in TARGETS:
        found = [s for (n, w), s in seconds.items() if n == other and w.lower().startswith(who.lower())]
        ratio = min(found) / seconds[name, "fiscalflow"] if found else None
        outcome = [f"{ratio:.2f}x", verdict(ratio >= wanted)] if ratio else ["", f"{who} is not installed"]
        rows.append([name, f"{wanted:g}x the speed of {who} on {other}", *outcome])
    print_table(["Workload", "Target", "Measured", ""], rows)
    effective = workload("C").effective_draws()
    rate = effective / seconds["C", "fiscalflow"]
    print(f"\nC: the worst element has {effective:.0f} effective draws, or {rate:,.0f} a second.")
