"""The datasets' coverage: for each column and period, how many units have a value."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from fiscalflow.config.project import DATASET, Project
from fiscalflow.datasets.dataset import Dataset


class Stretch(NamedTuple):
    """Periods in which the same number of units have a value. Places are in percent of the time axis."""

    left: float
    width: float
    units: int
    periods: str


class Coverage(NamedTuple):
    title: str
    file: str
    units: int
    extent: str
    rows: list[tuple[str, str, list[Stretch]]]
    """Each column's name, title and stretches."""


class Picture(NamedTuple):
    datasets: list[Coverage]
    ticks: list[tuple[float, int]]


def coverage_picture(project: Project) -> Picture:
    """All the datasets share one time axis."""
    paths = [project.layout.dataset(name.removeprefix(DATASET)) for name in project.dataset_names]
    datasets = {path: Dataset.load(path) for path in paths if path.exists()}
    years = [int(year) for dataset in datasets.values() for year in dataset.periods.year.unique()] or [2000]
    first, length = min(years), max(years) + 1 - min(years)

    def stretches(dataset: Dataset, column: str) -> Iterator[Stretch]:
        counts = dataset.frame[column].notna().groupby("period").sum()
        for (units, _), run in groupby(
            enumerate(counts.items()), lambda c: (c[1][1], c[1][0].ordinal - c[0])
        ):
            start, *_, end = 2 * [period for _, (period, _) in run]
            months = [
                12 * (one.year - first) + one.month for one in (start.asfreq("M", "start"), end.asfreq("M"))
            ]
            left, right = (100 * month / (12 * length) for month in (months[0] - 1, months[1]))
            if units:
                yield Stretch(
                    left, right - left, int(units), f"{start} to {end}" if end > start else str(start)
                )

    shown = [
        Coverage(
            dataset.title or path.stem,
            path.as_posix(),
            len(dataset.units),
            dataset.extent,
            [
                (name, dataset.codebook.of(name, "title"), list(stretches(dataset, name)))
                for name in dataset.frame
            ],
        )
        for path, dataset in datasets.items()
    ]
    step = next(step for step in (1, 2, 5, 10, 20, 50, 100, 1000) if length <= 6 * step)
    ticks = [
        (100 * (year - first) / length, year) for year in range(first, first + length) if year % step == 0
    ]
    return Picture(shown, ticks)
