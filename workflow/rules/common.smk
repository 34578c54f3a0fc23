from fiscalflow.errors import FiscalflowError
from fiscalflow.pipeline import recovery
from fiscalflow.pipeline.outcome import SnakemakeRun
from fiscalflow.pipeline.plan import Plan

try:
    PLAN = Plan(config)
    PLAN.check()
except FiscalflowError as error:
    print(f"Error: {error}", file=sys.stderr)
    sys.exit(2)

PROJECT = PLAN.project
LAYOUT = PLAN.layout
STUDIES = PROJECT.study_names
HISTORY = recovery.history_mark()
# Snakemake reads this file again inside each cluster job. The attribute is not among those that it documents.
IS_MAIN_PROCESS = getattr(workflow, "is_main_process", "--target-jobs" not in sys.argv)
THIS_RUN = SnakemakeRun(PROJECT, IS_MAIN_PROCESS)

if IS_MAIN_PROCESS:
    recovery.release_dead_locks()
    recovery.forget_incomplete_exhibits(LAYOUT, PROJECT.study_files)

# Shell commands name these, so that neither paths nor command-line settings count as a rule's code.
RUN = {path.stem: PLAN.command(path.stem) for path in Path(workflow.basedir).glob("scripts/*.py")}


wildcard_constraints:
    study="|".join(PROJECT.study_files),
    part=r"\d+",


def once_panels_are_built(studies, targets):
    """Ask for targets only after the panels are up to date.

    Snakemake then compares their checksums, so new raw data that leave a panel the same rerun nothing more.
    """

    def after_checkpoints(wildcards):
        for study in studies:
            checkpoints.build_panels.get(study=study)
        return [str(target) for target in targets]

    return after_checkpoints


def study_targets(study):
    """Every step is a target. Otherwise one that failed, and so lost its output, would not be tried again."""
    return [
        lambda wildcards: made_raw_files(study),
        PLAN.derived_files(study),
        LAYOUT.series(study),
        once_panels_are_built([study], LAYOUT.study_results(study)),
    ]


def raw_inputs(wildcards):
    return made_raw_files(wildcards.study)


def made_raw_files(study):
    """What must exist before a study's series are read. An archive's files count by their fingerprint."""
    if PLAN.data == "demo":
        return [str(LAYOUT.stored_archive)]
    if PLAN.data == "live":
        return downloads_of(study)
    return []
