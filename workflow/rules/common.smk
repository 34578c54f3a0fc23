# A Snakefile that includes this one shares its names, so all that the rules need is behind one: FLOW.
import sys
from pathlib import Path

# A checkout runs its own source, installed or not.
_source = Path(workflow.snakefile).parent.parent.parent / "src"
if (_source / "fiscalflow").is_dir():
    sys.path.insert(0, str(_source.resolve()))

from fiscalflow.errors import FiscalflowError
from fiscalflow.pipeline.lifeline import end_with_parent
from fiscalflow.pipeline.recovery import release_dead_locks
from fiscalflow.pipeline.wiring import Wiring

end_with_parent()
try:
    FLOW = Wiring(config, workflow.main_snakefile, in_module=not workflow.modifier.is_main_snakefile())
except FiscalflowError as error:
    print(f"Error: {error}", file=sys.stderr)
    sys.exit(2)

# Snakemake reads this file again inside each cluster job.
if workflow.is_main_process and not workflow.output_settings.dryrun:
    release_dead_locks()
