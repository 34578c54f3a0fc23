"""A snapshot is whole, and stays as it was."""

import errno
import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from updated_project import simulated_accounts

from fiscalflow.commands.snapshot import before_refresh, listing
from fiscalflow.errors import FiscalflowError

OLD = Path("snapshots/archive/old")
PINNED = Path(__file__).with_name("format_1.tar.xz")


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def overwrite(path, content):
    path.chmod(0o644)
    path.write_bytes(content)


def test_it_keeps_all_that_gave_the_results_and_no_run_or_edit_alters_it(kept):
    before = contents(OLD)
    assert (
        before[Path("results/mine/responses.csv")] == Path("results/archive/mine/responses.csv").read_bytes()
    )
    assert {"series/mine.parquet", "panels/mine.parquet", "settings/mine.yaml"} <= set(map(str, before))
    described = json.loads(before[Path("snapshot.json")])
    assert described["format_version"] == 1 and "numpy" in described["studies"]["mine"]["software"]
    if shutil.which("sha256sum"):
        subprocess.run(["sha256sum", "--quiet", "-c", "SHA256SUMS"], cwd=OLD, check=True)

    for path in (*Path("results").rglob("*.*"), *Path("data").rglob("*.parquet")):
        path.write_bytes(b"edited in place")
    kept.run(simulated_accounts(quarters=101))
    kept.compare()
    assert contents(OLD) == before


def test_files_that_are_the_same_are_stored_once_where_the_disk_allows(kept, monkeypatch):
    kept.define(settings={"lags": 1})
    kept.run()
    kept.snapshot("second")
    second = OLD.with_name("second")
    assert (second / "series/mine.parquet").samefile(OLD / "series/mine.parquet")
    assert not (second / "results/mine/responses.csv").samefile(OLD / "results/mine/responses.csv")

    overwrite(second / "series/mine.parquet", b"damaged")
    kept.snapshot("after_damage")
    assert OLD.with_name("after_damage").joinpath("series/mine.parquet").stat().st_nlink == 1

    def refuse(*_):
        raise OSError(errno.EPERM, "no links here")

    monkeypatch.setattr(os, "link", refuse)
    kept.snapshot("unlinked")
    assert (kept.compare("unlinked")["other"] == 0).all()


def test_what_is_refused_leaves_nothing_behind(kept, monkeypatch):
    before = contents(Path("snapshots"))
    for name, message in (("old", "never replaced"), ("../up", "cannot name"), ("list", "--list")):
        with pytest.raises(FiscalflowError, match=message):
            kept.snapshot(name)
    with pytest.raises(FiscalflowError, match=r"There is no snapshot 'odl'.* There is old\."):
        kept.compare("odl")

    kept.define(settings={"lags": 1})
    for command in (lambda: kept.snapshot("new"), kept.compare):
        with pytest.raises(FiscalflowError, match="mine is out of date: its settings have changed"):
            command()
    kept.run()

    def fill_the_disk(source, target):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(shutil, "copyfile", fill_the_disk)
        kept.snapshot("new")
    with monkeypatch.context() as patch, pytest.raises(FiscalflowError, match="changed while"):
        patch.setattr(shutil, "copyfile", lambda _, target: target.write_text("another run's"))
        kept.snapshot("new")
    assert contents(Path("snapshots")) == before and list(OLD.parent.iterdir()) == [OLD]


def test_a_damaged_or_newer_snapshot_gets_a_clear_error(kept):
    described = (OLD / "snapshot.json").read_bytes()
    faults = [
        ("series/mine.parquet", b"PAR1", "damaged: series/mine.parquet changed or went missing. Restore"),
        ("snapshot.json", described[:99], "damaged: its snapshot.json cannot be read"),
        ("snapshot.json", b"[]", "damaged: its snapshot.json cannot be read"),
        ("snapshot.json", described.replace(b'"seed": 1', b'"seed": 2'), "snapshot.json changed"),
        ("snapshot.json", b'{"format_version": 1, "studies": 5}', "snapshot.json changed"),
        ("SHA256SUMS", b"", "its SHA256SUMS is missing or incomplete"),
        ("snapshot.json", b'{"format_version": 2}', "has format version 2.*Upgrade fiscalflow"),
    ]
    for name, content, message in faults:
        sound = (OLD / name).read_bytes()
        overwrite(OLD / name, content)
        with pytest.raises(FiscalflowError, match=message):
            kept.compare()
        assert listing(None).splitlines()[1].startswith("old ")
        overwrite(OLD / name, sound)
    kept.compare()


def test_a_refresh_keeps_the_settings_that_gave_the_results_and_not_the_edited_ones(kept):
    assert before_refresh(kept.plan, ["mine"]) is None
    kept.define(settings={"lags": 1})
    first, second = (before_refresh(kept.plan, ["mine"]) for _ in range(2))
    assert "lags: 2" in first.settings_file("mine").read_text()
    assert second.folder.name == f"{first.folder.name}-2"
    assert [line.split()[0] for line in listing("archive").splitlines()[1:]].count(first.folder.name) == 1

    Path("data/archive/panels/mine.parquet").unlink()
    assert before_refresh(kept.plan, ["mine"]) is None


def test_results_of_a_release_that_kept_no_records_are_kept_by_a_refresh(kept):
    shutil.rmtree("data/archive/jobs")
    listed = Path("results/archive/mine/exhibits.json")
    exhibits = json.loads(listed.read_text())
    del exhibits["summary"]["numbers"]
    listed.write_text(json.dumps(exhibits))
    name = before_refresh(kept.plan, ["mine"]).folder.name
    kept.run(simulated_accounts(quarters=104))
    rows = kept.compare(name)
    assert len(rows) == 2 and (rows["new_periods"] != 0).all()
    assert (rows[["revisions", "settings", "other"]] == 0).all(axis=None)


def test_a_snapshot_of_the_first_format_opens_and_is_compared(project):
    """It holds the study of `kept`. Never write it again: add another for a new format."""
    shutil.unpack_archive(PINNED, filter="data")
    project.define()
    project.run(simulated_accounts(quarters=104))
    rows = project.compare()
    np.testing.assert_allclose(rows["old"], [1.213222, 1.244452], atol=1e-6)
    assert (rows["new_periods"].abs() > 1e-3).all() and (rows[["revisions", "settings"]] == 0).all(axis=None)
    assert rows["other"].abs().max() < 1e-7 and "Responses before and now" in project.page
