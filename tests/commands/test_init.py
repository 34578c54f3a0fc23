import re
from pathlib import Path

import pytest

from fiscalflow.commands.init import write_config
from fiscalflow.config.project import DEFAULTS
from fiscalflow.config.validation import read_yaml
from fiscalflow.report.published import published_for
from fiscalflow.studies.registry import open_project

HERE = [DEFAULTS, Path("config")]


@pytest.fixture(autouse=True)
def initialised(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_config(Path())


def uncomment(path):
    path.write_text(re.sub(r"^# (?!yaml-lang)", "", path.read_text(), flags=re.MULTILINE))


def test_a_copy_sets_nothing_until_its_comment_marks_are_removed():
    for default in DEFAULTS.rglob("*.yaml"):
        copy = "config" / default.relative_to(DEFAULTS)
        assert read_yaml(copy) == {}
        uncomment(copy)
        assert read_yaml(copy) == read_yaml(default) != {}


def test_published_numbers_are_the_packaged_ones_until_some_are_uncommented():
    packaged, copy = published_for("thams", [DEFAULTS]), Path("config/published/thams.csv")
    assert published_for("thams", HERE) == packaged != []
    copy.write_text(re.sub(r"^# ", "", copy.read_text(), count=3, flags=re.MULTILINE))
    assert published_for("thams", HERE) == packaged[:2]


def test_a_file_that_the_user_edited_is_kept():
    Path("config/config.yaml").write_text("seed: 9\n")
    Path("config/studies/thams.yaml").unlink()
    written, _ = write_config(Path())
    assert written == [Path("config/studies/thams.yaml")]
    assert open_project().config.seed == 9


def test_an_example_counts_every_file_that_it_writes():
    written, _ = write_config(Path("example"), "own_country")
    assert set(written) == set(filter(Path.is_file, Path("example").rglob("*")))
