"""`snakemake --lint` for each kind of data. It fails on any finding but the kind that stays on purpose."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

SNAKEFILE = Path(__file__).resolve().parents[1] / "workflow" / "Snakefile"

# The Snakefile imports fiscalflow to plan a run, and each job must run that very code: its fingerprint is
# checked against the plan. So jobs use Snakemake's own environment, which environment.yml describes.
STAYS = "Specify a conda environment or container for each rule."


def findings(data: str) -> str:
    command = [sys.executable, "-m", "snakemake", "--snakefile", SNAKEFILE, "--lint"]
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            [*command, "--config", f"data={data}"], cwd=folder, capture_output=True, text=True
        )
    titles = set(re.findall(r"^ +\* (.*):$", done.stderr, re.MULTILINE))
    return done.stderr if done.returncode and titles != {STAYS} else ""


if __name__ == "__main__":
    sys.exit(findings("demo") or findings("live") or 0)
