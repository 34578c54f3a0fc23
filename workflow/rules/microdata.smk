# These run only with the study's setting `wages: acs`.
_step = FLOW.steps.WagesOfYear(FLOW.plan, "{study}", "{year}")


rule adjust_wages:
    input:
        FLOW.inputs(_step),
    output:
        FLOW.outputs(_step),
    log:
        FLOW.log(_step),
    wildcard_constraints:
        study=FLOW.any_study,
        year=r"\d{4}",
    resources:
        mem_mb=600,
        runtime=5,
    params:
        command=FLOW.command(_step),
    shell:
        "{params.command}"


_step = FLOW.steps.Wages(FLOW.plan, "{study}")


rule join_wages:
    input:
        FLOW.inputs(_step),
    output:
        FLOW.outputs(_step),
    log:
        FLOW.log(_step),
    wildcard_constraints:
        study=FLOW.any_study,
    resources:
        mem_mb=400,
        runtime=2,
    params:
        command=FLOW.command(_step),
    shell:
        "{params.command}"
