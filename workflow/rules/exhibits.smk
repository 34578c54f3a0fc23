# A checkpoint, since only its job finds out which tables and figures the data allow.
_step = FLOW.steps.Exhibits(FLOW.plan, "{study}")


checkpoint draw_exhibits:
    input:
        FLOW.inputs(_step),
    output:
        FLOW.outputs(_step),
    log:
        FLOW.log(_step),
    wildcard_constraints:
        study=FLOW.any_study,
    resources:
        mem_mb=900,
        runtime=3,
    params:
        command=FLOW.command(_step),
    shell:
        "{params.command}"
