if FLOW.plan.data == "demo":
    _step = FLOW.steps.Demo(FLOW.plan)

    rule simulate_demo:
        input:
            FLOW.inputs(_step),
        output:
            FLOW.outputs(_step),
        log:
            FLOW.log(_step),
        localrule: True
        resources:
            mem_mb=400,
            runtime=2,
        params:
            command=FLOW.command(_step),
        shell:
            "{params.command}"


if FLOW.plan.data == "live":
    _step = FLOW.steps.Download(FLOW.plan, "{study}")

    rule download:
        input:
            FLOW.inputs(_step),
        output:
            FLOW.outputs(_step),
        log:
            FLOW.log(_step),
        wildcard_constraints:
            study=FLOW.any_reader,
        localrule: True
        resources:
            mem_mb=1000,
            runtime=240,
        params:
            command=FLOW.command(_step),
        shell:
            "{params.command}"

    rule raw:
        input:
            [FLOW.layout.manifest(name) for name in FLOW.project.readers],


_step = FLOW.steps.Series(FLOW.plan, "{study}")


rule build_series:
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
        mem_mb=700,
        runtime=2,
    params:
        command=FLOW.command(_step),
    shell:
        "{params.command}"
