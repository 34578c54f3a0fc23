"""The workflow as Snakemake's users expect one: a module, an include, file targets, a whole plan."""

import re
import subprocess
import sys

import pytest

from fiscalflow.config.project import WORKFLOW_ROOT
from fiscalflow.config.validation import read_yaml

pytestmark = pytest.mark.xdist_group("checkout")

RATES = "my archive/fred/FEDFUNDS.csv"
MODULE = """
module studies:
    snakefile: "workflow/Snakefile"
    config: config

use rule * from studies
"""
INCLUDE = """
STUDIES = LAYOUT = PLAN = "the user's own"
include: "Snakefile"

rule all:
    input: "note.txt"
"""
NOTE = """
rule note:
    input:
        "results/archive/rates/tables/table_1.csv",
        "results/archive/rates/details/draws.parquet",
        "results/archive/taxes/tables",
        "data/archive/panels/rates.parquet",
    output: "note.txt"
    shell: "cat {input[0]} > {output}"
"""


def test_a_users_rule_follows_the_data_and_only_the_data_that_count(checkout):
    (checkout.root / "mine.smk").write_text(MODULE + NOTE)
    note = ("note.txt", "--snakefile", "mine.smk", "--workflow-profile", "none", "--config", "title=Mine")
    checkout.edit(RATES, "1985-03-01,15.5", "1985-03-01,27.5")
    checkout.edit("my archive/series/states.csv", "1993,state_taxes,93", "1993,state_taxes,39")
    stages = (
        "series_rates",
        "panels_rates",
        "estimate_rates",
        "exhibits_rates",
        "series_taxes",
        "panels_taxes",
    )
    assert checkout.run(*note) == set(stages)
    assert ",mean,15.1," in (checkout.root / "note.txt").read_text()
    checkout.run(*note)
    assert "Nothing to be done" in checkout.last.stderr


def test_an_include_leaves_all_to_the_user(checkout):
    (checkout.root / "mine.smk").write_text(INCLUDE + NOTE)
    (checkout.root / "results/archive/rates/tables/table_1.csv").unlink()
    assert checkout.run("--snakefile", "mine.smk") == {"exhibits_rates"}
    assert ",mean,15," in (checkout.root / "note.txt").read_text()


def test_an_unknown_exhibit_is_refused_with_the_known_ones(checkout):
    checkout.run("results/archive/rates/tables/table_9.csv", succeeds=False)
    assert "table_9.csv. That folder has table_1.csv." in checkout.last.stderr


def snakemake(folder, *arguments):
    command = [sys.executable, "-m", "snakemake", "--snakefile", WORKFLOW_ROOT / "workflow/Snakefile"]
    return subprocess.run(
        [*command, *arguments], cwd=folder, capture_output=True, text=True, check=True
    ).stdout


@pytest.mark.slow
def test_the_first_dry_run_shows_every_job_with_its_memory_and_time(tmp_path):
    planned = snakemake(tmp_path, "--dry-run", "--config", "studies=[thams,europe]")
    jobs = re.findall(
        r"^(?:rule|checkpoint) (\w+):$.*?^ +resources: (.*?)$", planned, re.MULTILINE | re.DOTALL
    )
    each = ["build_series", "build_panels", "draw_exhibits"]
    once = ["simulate_demo", "estimate_thams", "estimate_europe", "assemble_report", "all"]
    assert sorted(name for name, _ in jobs) == sorted([*each, *each, *once])
    assert all("mem_mb=" in asked and "runtime=" in asked for name, asked in jobs if name != "all")
    assert [path.name for path in tmp_path.iterdir()] == [".snakemake"]


@pytest.mark.slow
def test_the_manuals_graph_is_that_of_the_rules(tmp_path):
    graph = snakemake(tmp_path, "--rulegraph", "--config", "studies=[thams,europe]")
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', graph))
    edges = {(names[a], names[b]) for a, b in re.findall(r"(\d+) -> (\d+)", graph)}
    drawn = (WORKFLOW_ROOT / "docs/rules.svg").read_text()
    names = dict(re.findall(r'class="node">\s*<title>(\d+)</title>.*?>(\w+)</text>', drawn, re.DOTALL))
    arrows = {(names[a], names[b]) for a, b in re.findall(r"<title>(\d+)&#45;&gt;(\d+)<", drawn)}
    assert set(names.values()) == {name for edge in edges for name in edge}
    assert len(arrows) > 5 and arrows <= edges


def test_both_snakefiles_have_the_same_profile():
    root, standard = (
        read_yaml(WORKFLOW_ROOT / f / "profiles/default/config.yaml") for f in (".", "workflow")
    )
    assert root == standard


def test_the_cluster_profile_groups_no_jobs_and_keeps_the_plugins_status_checks():
    """validation/slurm.sh shows what these would break."""
    profile = read_yaml(WORKFLOW_ROOT / "profiles/slurm/config.yaml")
    assert not [key for key in profile if "group" in key or "status-checks" in key]


def test_the_conda_environment_has_the_example_data():
    (pip,) = (
        item["pip"]
        for item in read_yaml(WORKFLOW_ROOT / "environment.yml")["dependencies"]
        if "pip" in item and item != "pip"
    )
    assert "--editable .[examples,slurm]" in pip
