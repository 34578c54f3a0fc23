"""Imports point one way, and fingerprints see all of them."""

import ast
import subprocess
import sys

from fiscalflow.config.project import PACKAGE_ROOT
from fiscalflow.fingerprints import modules_used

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


def test_planning_a_run_imports_no_numerical_library(tmp_path):
    code = (
        "import sys, fiscalflow.commands.run; from fiscalflow.pipeline.plan import Plan; Plan({}).check();"
        "print(*{'numpy', 'pandas', 'numba', 'matplotlib', 'requests'} & set(sys.modules))"
    )
    result = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert result.stdout.split() == []
