"""The five papers at their default settings, from a built wheel, in an empty folder."""

import json
import os
import re
import subprocess
import sys

import pandas as pd
import pytest

from fiscalflow.config.project import WORKFLOW_ROOT, is_paper
from fiscalflow.studies.registry import open_project

pytestmark = pytest.mark.xdist_group("installed")

PAPERS = ("afonso_sousa", "beraja", "blanchard_perotti", "canova_pappa", "thams")
ESTIMATES = [f"results/demo/{paper}/{name}.csv" for paper in PAPERS for name in ("responses", "parameters")]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", site, WORKFLOW_ROOT]
    subprocess.run(build, check=True, capture_output=True)
    install = ["install", "--no-index", "--no-deps", "--target", site, *site.glob("*.whl")]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True, capture_output=True)
    return site


@pytest.fixture(scope="module")
def fiscalflow(site):
    """Calls the installed program in a folder."""

    def call(folder, *arguments):
        command = [sys.executable, site / "bin" / "fiscalflow", *arguments]
        environment = os.environ | {"PYTHONPATH": str(site)}
        result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        assert result.returncode == 0, result.stderr
        logged = "".join(path.read_text() for path in folder.glob("logs/*/snakemake.txt"))
        assert str(WORKFLOW_ROOT / "profiles") not in result.stderr + logged
        return result.stdout + result.stderr

    return call


@pytest.fixture(scope="module")
def demo(fiscalflow, tmp_path_factory):
    folder = tmp_path_factory.mktemp("empty folder")
    (folder / "printed.txt").write_text(fiscalflow(folder, "run", "--cores", "8"))
    return folder


def test_a_first_run_prints_under_60_lines_with_each_finding(demo):
    lines = (demo / "printed.txt").read_text().splitlines()
    assert len(lines) < 60
    for paper in PAPERS:
        assert sum(line.startswith(f"{paper} (simulated data): ") for line in lines) == 1
    assert lines[-1].strip() == "results/demo/report.html"
    assert "rule build_series" in (demo / "logs/demo/snakemake.txt").read_text()


@pytest.mark.parametrize("paper", PAPERS)
def test_the_contracts_files_are_written_and_say_simulated(demo, paper):
    folder = demo / "results/demo" / paper
    for name, columns in (
        ("responses", "spec unit shock variable horizon estimate lower upper"),
        ("parameters", "spec unit parameter estimate sd lower upper"),
    ):
        table = pd.read_csv(folder / f"{name}.csv")
        assert list(table.columns[: len(columns.split())]) == columns.split()
        assert table["estimate"].notna().any()
        assert not table.duplicated(columns.split(" estimate")[0].split()).any()
    assert (demo / "data/demo/panels" / f"{paper}.parquet").exists()
    assert (folder / "figures/figure_1.png").exists() and (folder / "figures/figure_1.pdf").exists()
    assert all("simulated" in path.read_text().lower() for path in (folder / "tables").glob("[!.]*"))
    assert all(
        "simulated" in e["heading"] for e in json.loads((folder / "exhibits.json").read_text())["exhibits"]
    )


def test_only_the_study_on_real_data_is_scored(demo):
    scorecard = pd.read_csv(demo / "results/demo/scorecard.csv")
    assert list(scorecard.columns[:7]) == [
        "study",
        "exhibit",
        "item",
        "published",
        "estimate",
        "verdict",
        "note",
    ]
    is_real = scorecard["study"] == "ramey_zubairy"
    assert not scorecard.loc[~is_real, "verdict"].isin(["match", "close", "differs"]).any()
    real = scorecard[is_real].set_index("item")
    assert is_real[0] and list(real["verdict"]) == ["match"] * 14
    linear = [real.loc[f"Linear model at {years} years (multiplier)", "estimate"] for years in (2, 4)]
    assert [round(float(estimate), 2) for estimate in linear] == [0.66, 0.71]
    assert "simulated" in (demo / "results/demo/report.html").read_text().lower()


def test_the_report_is_under_15_megabytes(demo):
    assert (demo / "results/demo/report.html").stat().st_size < 15e6


def test_a_second_run_does_nothing_even_after_init(fiscalflow, demo):
    fiscalflow(demo, "init", ".")
    assert "Nothing to be done" in fiscalflow(demo, "run")


def test_a_frozen_archive_on_one_core_in_split_jobs_gives_the_same_bytes(fiscalflow, demo, tmp_path):
    fiscalflow(demo, "freeze", tmp_path / "frozen")
    split = "settings={canova_pappa: {jobs: 2}, thams: {jobs: 2}}"
    targets = [name.replace("/demo/", "/archive/") for name in ESTIMATES]
    fiscalflow(
        tmp_path,
        "run",
        "--data",
        "archive",
        "--archive",
        "frozen",
        "--cores",
        "1",
        "--",
        *targets,
        "--config",
        split,
    )
    for original, again in zip(ESTIMATES, targets, strict=True):
        assert (demo / original).read_bytes() == (tmp_path / again).read_bytes(), original
    assert json.loads((tmp_path / "results/archive/thams/run.json").read_text())["built_from"]["simulated"]


def test_the_how_tos_snakefile_builds_its_note_in_one_command(fiscalflow, site, tmp_path):
    page = (WORKFLOW_ROOT / "docs/how-to/build-on-the-workflow.md").read_text(encoding="utf-8")
    (start, command), (snakefile,) = (
        re.findall(rf"```{kind}\n(.*?)```", page, re.S) for kind in ("sh", "snakemake")
    )
    fiscalflow(tmp_path, *start.splitlines()[0].split()[1:])
    folder, environment = tmp_path / start.split()[-1], os.environ | {"PYTHONPATH": str(site)}
    installed = fiscalflow(folder, "snakefile").strip()
    assert installed == str(site / "fiscalflow/_workflow/Snakefile")
    included = re.sub(r"module studies:.*fiscalflow_\*", f"include: {installed!r}", snakefile, flags=re.S)
    for text in (snakefile, included):
        (folder / "Snakefile").write_text(text)
        done = subprocess.run(
            [sys.executable, "-m", *command.split()],
            cwd=folder,
            env=environment,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
    assert "Nothing to be done" in done.stderr
    stored = pd.read_parquet(folder / "results/archive/own_country/details/cumulative_multipliers.parquet")
    estimate = stored.query("shock == 'spending' and horizon == 4")["estimate"].item()
    assert (folder / "note.md").read_text().endswith(f" at horizon 4 is {estimate:.2f}.\n")


def test_the_papers_are_those_that_ship():
    assert tuple(filter(is_paper, open_project().study_names)) == PAPERS
