import numpy as np

from fiscalflow import progress
from fiscalflow.models.bands import Band
from fiscalflow.results.estimates import Recorder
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


def test_only_long_runs_report_progress(monkeypatch, caplog):
    def work():
        run_tasks({"first": lambda rng: {}, "second": lambda rng: {}}, Streams(1))
        Recorder().responses("dt", "US", ["tax"], ["gdp"], Band.around(np.ones((1, 1, 1))), "dollars")
        return caplog.messages

    monkeypatch.setattr(progress, "QUIET_SECONDS", np.inf)
    assert work() == []
    monkeypatch.setattr(progress, "QUIET_SECONDS", -1.0)
    assert work() == ["1 of 2 tasks done (first)", "2 of 2 tasks done (second)", "Estimated dt for US"]
