"""Imports point one way, and fingerprints see all of them."""

import ast
import subprocess
import sys

import fiscalflow as ff
from fiscalflow import fingerprints
from fiscalflow.config.project import PACKAGE_ROOT
from fiscalflow.fingerprints import modules_used
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.steps import Estimate, Exhibits, Panels, Series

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
