"""A copy of the checkout whose studies each average one series over the 1980s."""

import compileall
import shutil
from pathlib import Path

from fiscalflow.config.project import WORKFLOW_ROOT


def write_checkout(root, studies):
    (root / "config/studies").mkdir(parents=True)
    for name in ("src", "config/catalogue", "profiles", "scripts", "workflow"):
        shutil.copytree(WORKFLOW_ROOT / name, root / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(WORKFLOW_ROOT / "Snakefile", root)
    for name, settings in studies.items():
        shutil.copytree(
            Path(__file__).parents[1] / "pipeline/mini_study", root / "src/fiscalflow/studies" / name
        )
        (root / "config/studies" / f"{name}.yaml").write_text(settings)
    compileall.compile_dir(root / "src", quiet=1)  # or each job would, where Python may not keep its bytecode
