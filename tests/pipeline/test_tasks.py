import numpy as np

from fiscalflow.tasks import Streams, load_part, run_tasks, save_part

TASKS = {
    name: lambda rng: {"draws": rng.standard_normal((3, 2)).T} for name in ("a|b", "US/1", "c", "d", "e")
}


def test_any_split_gives_the_same_draws(tmp_path):
    whole = run_tasks(TASKS, Streams(1))
    pieces = {}
    for part in reversed(range(3)):
        save_part(tmp_path / "part.npz", run_tasks(TASKS, Streams(1), part, 3))
        pieces |= load_part(tmp_path / "part.npz")
    np.testing.assert_equal(pieces, whole)


def test_streams_differ_by_name_and_seed():
    first = [Streams(seed)(name).random() for seed in (1, 2) for name in "ab"]
    assert len(set(first)) == 4
