from types import SimpleNamespace

import numpy as np

from fiscalflow import progress
from fiscalflow.models.bands import Band
from fiscalflow.notes import Note
from fiscalflow.panels.panel import Panel, Panels
from fiscalflow.pipeline.estimation import estimate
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


def test_two_panels_notes_in_the_same_words_keep_their_own_units():
    panels = Panels(
        {unit: Panel({}, {}, [Note.lacking("No debt.", [("debt", unit)])]) for unit in ("DE", "ES")}
    )

    def record(recorder, *_):
        for unit, panel in panels.built.items():
            recorder.note(unit, *panel.notes)

    module = SimpleNamespace(tasks=lambda *_: {}, record=record)
    notes = estimate(SimpleNamespace(module=lambda _: module, settings=None), panels, 1).notes
    assert [(note.spec, note.units) for note in notes] == [("DE", ("DE",)), ("ES", ("ES",))]
