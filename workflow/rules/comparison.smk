# `fiscalflow compare` asks for these: the estimates between a snapshot's results and today's.
from fiscalflow.pipeline.comparison_step import Reestimate as _Reestimate

_step = _Reestimate(FLOW.plan, "{study}", "{stage}")


rule reestimate:
    input:
        FLOW.inputs(_step),
    output:
        FLOW.outputs(_step),
    log:
        FLOW.log(_step),
    wildcard_constraints:
        study=FLOW.any_study,
        stage="version|revisions|new_periods|settings",
    resources:
        mem_mb=1000,
        runtime=lambda wildcards: 10 * FLOW.project.study(wildcards.study).settings.jobs,
    params:
        command=FLOW.command(_step),
    shell:
        "{params.command}"
