"""Imports point one way, and fingerprints see all of them."""

import ast
import subprocess
import sys
from pathlib import Path

from updated_project import UpdatedProject, simulated_accounts

import fiscalflow as ff
from fiscalflow import fingerprints
from fiscalflow.commands.status import status
from fiscalflow.config.project import PACKAGE_ROOT
from fiscalflow.fingerprints import modules_used
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.steps import Estimate, Exhibits, Panels, Series
from fiscalflow.report.assemble import assemble_study
from fiscalflow.studies.debt_analysis.settings import Settings as DebtSettings

MODULES = {
    ".".join(path.relative_to(PACKAGE_ROOT.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE_ROOT.rglob("*.py")
}


def parsed_imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))


def test_fingerprints_follow_every_import_that_python_parses():
    for name, path in MODULES.items():
        if name != "fiscalflow":
            upward = {"fiscalflow.api.result"} if name == "fiscalflow.methods.base" else set()
            assert set(parsed_imports(path)) & set(MODULES) <= modules_used(name) | upward, name


def test_planning_waits_with_pandas_although_snakemake_has_loaded_numpy(tmp_path):
    code = (
        "import sys, numpy; from fiscalflow.pipeline.plan import Plan; Plan({}).check(); print(*sys.modules)"
    )
    result = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert not {"pandas", "numba", "scipy"} & set(result.stdout.split())


def test_planning_a_run_imports_no_numerical_library(tmp_path):
    code = (
        "import sys, fiscalflow.commands.run; from fiscalflow.pipeline.plan import Plan; Plan({}).check();"
        "print(*{'numpy', 'pandas', 'numba', 'matplotlib', 'requests'} & set(sys.modules))"
    )
    result = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert result.stdout.split() == []


def only_presents(module):
    """The layers above estimation, and a study's modules that import them."""
    above = ("fiscalflow.exhibits", "fiscalflow.report", "fiscalflow.api", "fiscalflow.results.summary")
    in_a_study = module.startswith("fiscalflow.studies.")
    return any(name.startswith(above) for name in (modules_used(module) if in_a_study else [module]))


def test_editing_what_only_presents_reruns_no_estimate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plan = Plan({})

    def codes(*stages):
        return {
            stage(plan, name).name: stage(plan, name).code()
            for name in plan.project.study_names
            for stage in stages
        }

    before, drawn = codes(Series, Panels, Estimate), codes(Exhibits)
    presenting = {name for name in MODULES if only_presents(name)}
    assert {"fiscalflow.exhibits.wording", "fiscalflow.studies.thams.summary"} < presenting

    read = fingerprints._read

    def edit(modules):
        monkeypatch.setattr(
            fingerprints, "_read", lambda name: (read(name)[0] + str(name in modules or ""), read(name)[1])
        )

    edit(presenting)
    assert codes(Series, Panels, Estimate) == before
    assert not set(codes(Exhibits).items()) & set(drawn.items())
    edit({"fiscalflow.exhibits.methods.local_projection"})  # it is loaded by name
    assert codes(Exhibits)["exhibits_ramey_zubairy"] != drawn["exhibits_ramey_zubairy"]
    edit({"fiscalflow.fitting.fitter"})
    assert codes(Estimate)["estimate_europe"] != before["estimate_europe"]


def worded(word):
    """A study's keys, in which every word that only presents is this one."""
    row = {"table": "cumulative_multipliers", "where": {"horizon": 7}}
    titled = {"transform": "log100", "title": f"{word} variable"}
    return {key: f"{word} {key}" for key in ("title", "question", "trust", "limits", "quote_for")} | {
        "files": [{"path": "accounts.csv", "citation": f"{word} credit"}],
        "variables": {"g": titled, "y": titled},
        "variants": {
            "longer": {"title": f"{word} longer", "settings": {"lags": 3}},
            "hopeless": {"title": f"{word} hopeless", "settings": {"lags": 40}},
        },
        "robustness": {"Short": {"settings": {"lags": 1}, "variables": {"y": {"title": f"{word} variable"}}}},
        "position": len(word),
        "pages": word == "Old",
        "published_sample": {"start": f"199{len(word)}Q1"},
        "scores": {"table_1": {f"{word} item": row}},
        "multipliers": [
            row | {"instrument": "spending", "horizon": "2 years", "definition": f"{word} ratio"}
        ],
    }


def test_editing_settings_that_only_present_redraws_and_reruns_no_estimate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    project, keys = UpdatedProject(monkeypatch), worded("Old")
    project.define(**keys)
    accounts = simulated_accounts()
    accounts.loc[50, "value"] *= 1.5  # so that each variant has a warning
    project.run(accounts)
    project.snapshot()
    assert set(project.plan.project.study("mine").settings.presenting) < set(keys)

    project.define(**keys | {"title": "Newer title"})
    assert status(project.plan)[:2] == ["mine: exhibits stale", "  its settings have changed"]
    assert project.run() == ["exhibits"]
    project.define(**keys | {"title": "Newer title", "units": ["Germany"]})
    assert project.run() == ["exhibits"]
    project.define(**worded("Newer"))
    assert status(project.plan)[0] == "mine: exhibits stale"
    assert project.run() == ["series", "panels", "exhibits"]

    project.snapshot("new")
    kept = project.plan.layout.snapshots / "new"
    page = assemble_study(project.plan.project, "mine").read_text(encoding="utf-8")
    for words in ("title", "question", "limits", "variable", "credit", "longer: ", "hopeless: This variant"):
        assert f"Newer {words}" in page
    files = [path for folder in (kept, Path("results")) for path in folder.rglob("*") if path.is_file()]
    assert not [path for path in files if path.suffix != ".xlsx" and b"Old " in path.read_bytes()]
    rows = project.compare()
    assert len(rows) and rows["old"].equals(rows["new"]) and "the setting" not in project.page

    project.define(**worded("Newer") | {"variables": {name: {"transform": "log"} for name in "gy"}})
    assert "estimate" in project.run()


def test_a_debt_studys_title_is_no_setting_of_its_estimates():
    one, other = (DebtSettings(method="debt_analysis", units="DE", title=title) for title in "AB")
    assert one.behind_estimates() == other.behind_estimates()


def test_what_planning_put_off_is_there_when_it_is_used(tmp_path):
    code = (
        "import sys; from fiscalflow.methods.registry import METHODS, method_named;"
        "kinds = {name: method_named(name) for name in METHODS}; print('numpy' in sys.modules);"
        "import fiscalflow as ff; data = ff.read('statsmodels:macrodata')[['infl', 'unemp']];"
        "print(kinds['recursive'](draws=50).fit(data).to_frame()['estimate'].sum())"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    eager = ff.Recursive(draws=50).fit(ff.read("statsmodels:macrodata")[["infl", "unemp"]])
    assert done.stdout.split() == ["False", str(eager.to_frame()["estimate"].sum())]
