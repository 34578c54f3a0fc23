# A checkpoint: the jobs after it are planned again once it has run, and dropped if the panels are the same.
_step = FLOW.steps.Panels(FLOW.plan, "{study}")


checkpoint build_panels:
    input:
        FLOW.inputs(_step),
    output:
        FLOW.outputs(_step),
    log:
        FLOW.log(_step),
    wildcard_constraints:
        study=FLOW.any_study,
    localrule: True
    resources:
        mem_mb=600,
        runtime=2,
    params:
        command=FLOW.command(_step),
    shell:
        "{params.command}"
