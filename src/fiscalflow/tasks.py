"""A study's independent pieces of work, with random streams that depend on their names alone."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote

import numpy as np

from fiscalflow.atomic import replacing
from fiscalflow.models.errors import ModelError
from fiscalflow.progress import Progress

Arrays = dict[str, np.ndarray]


@dataclass(frozen=True)
class Streams:
    """Random generators by name, so that results depend neither on job order nor on what else runs."""

    seed: int

    def __call__(self, name: str) -> np.random.Generator:
        digest = hashlib.sha256(name.encode()).digest()
        return np.random.default_rng([self.seed, int.from_bytes(digest[:16], "little")])


@dataclass(frozen=True)
class OwnStreams:
    """A task that names its random streams itself."""

    work: Callable[[Streams], Arrays]


Task = Callable[[np.random.Generator], Arrays] | OwnStreams
"""One unit's or chain's sampling. It returns plain arrays (no objects), so that any job can save them."""


def run_tasks(
    tasks: Mapping[str, Task], streams: Streams, part: int = 0, parts: int = 1
) -> dict[str, Arrays]:
    """Run every `parts`-th task, from number `part` on."""
    names = list(tasks)[part::parts]
    results, progress = {}, Progress()
    for done, name in enumerate(names, start=1):
        task = tasks[name]
        try:
            arrays = task.work(streams) if isinstance(task, OwnStreams) else task(streams(name))
        except ModelError as error:
            if isinstance(task, OwnStreams):  # it says itself what its errors are about
                raise
            raise ModelError(f"{name}: {error}") from None
        # The layout that a saved part has, since sums over another could round differently.
        results[name] = {key: np.asarray(value, order="C") for key, value in arrays.items()}
        progress.report(f"{done} of {len(names)} tasks done ({name})")
    return results


def save_part(path: Path, results: Mapping[str, Arrays]) -> None:
    flat = {
        f"{quote(task)}|{quote(key)}": value
        for task, arrays in results.items()
        for key, value in arrays.items()
    }
    with replacing(path) as scratch, scratch.open("wb") as file:
        np.savez(file, allow_pickle=False, **flat)


def load_part(path: Path) -> dict[str, Arrays]:
    results: dict[str, Arrays] = {}
    with np.load(path) as saved:
        for name in saved.files:
            task, key = map(unquote, name.split("|"))
            results.setdefault(task, {})[key] = saved[name]
    return results
