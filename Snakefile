# fiscalflow: sources -> series -> panels -> estimates -> exhibits -> report.

import os
import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# A checkout runs its own source, installed or not.
SOURCE = Path(workflow.basedir) / "src"
if (SOURCE / "fiscalflow").is_dir():
    sys.path.insert(0, str(SOURCE))
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(SOURCE), os.environ.get("PYTHONPATH")]))


include: "workflow/rules/common.smk"


rule all:
    default_target: True
    input:
        lambda wildcards: THIS_RUN.ask_for(),
        [study_targets(name) for name in STUDIES],
        once_panels_are_built(STUDIES, [LAYOUT.report, LAYOUT.scorecard, LAYOUT.workbook]),


include: "workflow/rules/download.smk"
include: "workflow/rules/sources.smk"
include: "workflow/rules/microdata.smk"
include: "workflow/rules/panels.smk"
include: "workflow/rules/estimates.smk"
include: "workflow/rules/exhibits.smk"
include: "workflow/rules/report.smk"
