"""How often the checks of data warn: on clean simulated series, on planted slips, and on real series.

python validation/false_alarms.py ARCHIVE [SAMPLES]
"""

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import fiscalflow as ff
from fiscalflow.fitting.guards.screen import screen_data, screen_frame
from fiscalflow.methods.checks.debt import check_identity
from fiscalflow.methods.checks.growth import mixed_forms
from fiscalflow.methods.fiscal_roles import FiscalRoles
from fiscalflow.periods import parse_periods

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "helpers"))
import debt_economy
from fiscal_economy import LEVELS
from persistent_economies import with_root
from support import study_panels

SEED = 14
CHECKS = {"Outliers": "Outliers", "Seasons": "seasonal", "Interpolation": "interpolated"}
LOGS = ["spending", "revenue", "gdp", "prices"]
ROLES = dict(zip(["spending", "revenue", "output", "prices"], LOGS, strict=True))
SYSTEM = ff.Simultaneous(
    policy={"spending": {}}, debt=ROLES | {"ratio": "debt", "rate": "cost_of_debt", "log_scale": 1}
)


def alarms(frame: pd.DataFrame) -> list[bool]:
    method = ff.Recursive()
    said = " ".join([*screen_data(method, frame)[0], *screen_frame(method, frame, frame)])
    return [word in said for word in CHECKS.values()]


def row(label: str, found: list[list[bool]]) -> None:
    print(f"| {label} | {len(found)} |", *(f"{share:.1%} |" for share in np.mean(found, axis=0)), flush=True)


def simulated(samples: int) -> None:
    """A VAR in three variables, so that each sample has three chances of an alarm."""
    rng = np.random.default_rng(SEED)
    for label, root, periods, fat_tails in (
        ("Normal, 160 quarters, root 0.9", 0.9, 160, False),
        ("Normal, 60 quarters, root 1", 1.0, 60, False),
        ("Student t(5), 160 quarters, root 0.9", 0.9, 160, True),
        ("Student t(5), 60 quarters, root 1", 1.0, 60, True),
    ):
        economy = with_root(LEVELS, root, periods, growth=0.005, fat_tails=fat_tails)
        row(label, [alarms(economy.sample(rng)) for _ in range(samples)])
    economy = replace(economy, fat_tails=False)
    for size, length in ((10, 1), (15, 1), (15, 4)):
        frames = [economy.sample(rng) for _ in range(samples // 4)]
        for frame in frames:
            frame.iloc[30 : 30 + length, 1] += size * economy.covariance[1, 1] ** 0.5
        row(f"Planted: {length} of 60 quarters off by {size} s.d.", list(map(alarms, frames)))


def real_series(archive: Path) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Each series' last unbroken stretch, in logs unless it is a rate or can be negative."""
    tidy = pd.concat(
        [pd.read_csv(path, dtype={"period": str}) for path in sorted(archive.glob("series/*.csv"))]
    )
    for (name, unit), rows in tidy.dropna().groupby(["variable", "unit"]):
        values = pd.Series(rows["value"].to_numpy(), parse_periods(rows["period"].tolist())).sort_index()
        values = values.iloc[np.flatnonzero(np.diff(values.index.asi8, prepend=-(10**6)) > 1)[-1] :]
        logged = (values > 0).all() and not name.endswith(("rate", "ratio"))
        yield name, unit, (np.log(values) if logged else values).to_frame(name)


def real(archive: Path) -> None:
    groups: dict[str, list[list[bool]]] = {}
    flagged: dict[str, Counter[str]] = {check: Counter() for check in CHECKS}
    for name, _, frame in real_series(archive):
        recent = frame[(frame.index.year >= 1995) & (frame.index.year < 2020)]
        annual = frame.index.freqstr.startswith("Y")
        before = frame[frame.index.year < 2020] if annual else recent
        if len(before) < 24:
            continue
        kind = "unadjusted" if name == "cpi" or name.endswith("_nsa") else "other"
        label = "annual, to 2019" if annual else f"quarterly or monthly, 1995-2019, {kind}"
        groups.setdefault(f"Real: {label}", []).append(found := alarms(before))
        for check in (check for check, alarm in zip(CHECKS, found, strict=True) if alarm):
            flagged[check][name] += 1
        if name == "gdp" and frame.index[-1].year > 2021:
            groups.setdefault("Real: nominal GDP, 2000 on", []).append(alarms(frame.loc["2000":]))
    for label in sorted(groups):
        row(label, groups[label])
    for check, names in flagged.items():
        print(f"{check}: {dict(names.most_common())}", file=sys.stderr)


def fiscal_pairs(archive: Path, samples: int) -> dict[str, list[pd.DataFrame]]:
    """100 times the logs of spending, `g`, and of output, `y`."""
    rng, names = np.random.default_rng(SEED), {"spending": "g", "gdp": "y"}
    panel = study_panels("europe", archive)[1]["data"]
    quarterly = [frame.rename(columns=names).loc[:"2019", ["g", "y"]] for frame in panel.frames.values()]
    cases = {
        "Europe's countries, to 2019": quarterly,
        "The same, by year": [frame.groupby(frame.index.asfreq("Y")).mean() for frame in quarterly],
    }
    for periods, root, growth in ((160, 0.9, 0.005), (60, 1.0, 0.005), (60, 0.9, 0.0)):
        economy = with_root(LEVELS, root, periods, growth=growth)
        cases[f"Simulated, {periods} quarters, root {root:g}, {'a' if growth else 'no'} trend"] = [
            100 * economy.sample(rng).rename(columns=names)[["g", "y"]] for _ in range(samples)
        ]
    return cases


def growth_rates(archive: Path, samples: int) -> None:
    roles = FiscalRoles(output="y", spending=("g",), shares={"g": 0.2})

    def gaps(frame: pd.DataFrame) -> pd.DataFrame:
        time = np.linspace(0, 1, len(frame))
        return frame - np.vander(time, 3) @ np.polyfit(time, frame, 2)

    forms: dict[str, tuple[Callable[[pd.DataFrame], pd.DataFrame], list[str]]] = {
        "Levels": (lambda f: f, []),
        "Indexed": (lambda f: f - f.iloc[0], []),
        "Gaps": (gaps, []),
        "Growth, listed": (lambda f: f.diff(), ["g", "y"]),
        "Slip: output's growth": (lambda f: f.assign(y=f["y"].diff()), []),
        "Slip: one of two listed": (lambda f: f.diff(), ["y"]),
    }
    print("\n| Data | Samples |", *(f"{form} |" for form in forms), "\n" + "|---" * (len(forms) + 2) + "|")
    for label, frames in fiscal_pairs(archive, samples).items():
        row(label, [[any(mixed_forms(roles, to(f), told)) for to, told in forms.values()] for f in frames])


def verdicts(frames: list[pd.DataFrame], slip: Callable[[pd.DataFrame], pd.DataFrame]) -> str:
    counts: Counter[str] = Counter()
    for frame in frames:
        try:
            counts["warned"] += bool(check_identity(SYSTEM.design(slip(frame))))
        except ff.ModelError:
            counts["refused"] += 1
    return f"{counts['warned']} warned, {counts['refused']} refused"


def debt(archive: Path, samples: int) -> None:
    rng, quarters = np.random.default_rng(SEED), pd.period_range("1970Q1", periods=120, freq="Q")
    cases = {
        "Afonso-Sousa's panels": [p.frame for p in study_panels("afonso_sousa", archive)[1].built.values()]
    }
    economies = [debt_economy.simulate(len(quarters), rng, 0.9) for _ in range(samples // 4)]
    for label, noise in (("normal", rng.standard_normal), ("t(5)", lambda size: rng.standard_t(5, size))):
        cases[f"Simulated, {label} stock-flow adjustments"] = [
            pd.DataFrame(economy.data[:, 1:6], quarters, [*LOGS, "cost_of_debt"]).assign(
                debt=economy.debt + (0.1 + 0.7 * noise(len(quarters))).cumsum()
            )
            for economy in economies
        ]
    print("\n| Debt data | Samples | As they are | GDP at annual rates |\n" + "|---" * 4 + "|")
    for label, frames in cases.items():
        honest, annual = (
            verdicts(frames, lambda f: f),
            verdicts(frames, lambda f: f.assign(gdp=f["gdp"] + np.log(4))),
        )
        print(f"| {label} | {len(frames)} | {honest} | {annual} |")


if __name__ == "__main__":
    folder, count = Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 400
    print("| Data | Samples |", *(f"{check} |" for check in CHECKS), "\n" + "|---" * 5 + "|")
    real(folder)
    simulated(count)
    debt(folder, count)
    growth_rates(folder, count)
