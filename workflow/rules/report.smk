_step = FLOW.steps.Report(FLOW.plan)


rule assemble_report:
    input:
        FLOW.inputs(_step),
    output:
        [
            report(file, category="Overview", labels={"file": label})
            for file, label in zip(FLOW.outputs(_step), ("Report", "Scorecard", "All tables"))
        ],
    log:
        FLOW.log(_step),
    resources:
        mem_mb=800,
        runtime=2,
    params:
        command=FLOW.command(_step),
    shell:
        "{params.command}"


_step = FLOW.steps.Page(FLOW.plan, "{study}")


rule assemble_page:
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
        mem_mb=800,
        runtime=2,
    params:
        command=FLOW.command(_step),
    shell:
        "{params.command}"
