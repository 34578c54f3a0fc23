_step = FLOW.steps.Dataset(FLOW.plan, "{dataset}")


rule build_dataset:
    input:
        FLOW.inputs(_step),
    output:
        FLOW.outputs(_step),
    log:
        FLOW.log(_step),
    wildcard_constraints:
        dataset="|".join(step.arguments[0] for step in FLOW.datasets.values()) or "-",
    localrule: True
    resources:
        mem_mb=600,
        runtime=2,
    params:
        command=FLOW.command(_step),
    shell:
        "{params.command}"


for _name, _step in FLOW.datasets.items():

    rule:
        name:
            _name
        input:
            _step.outputs(),
