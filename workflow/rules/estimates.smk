# Megabytes and minutes: at least twice the memory and ten times the run time at the default settings.
_needs = {
    "afonso_sousa": (600, 2),
    "beraja": (600, 4),
    "blanchard_perotti": (600, 2),
    "canova_pappa": (800, 7),
    "thams": (900, 3),
}

for _name in FLOW.project.study_files:
    _megabytes, _minutes = _needs.get(_name, (1000, 10))
    _step = FLOW.steps.Estimate(FLOW.plan, _name)

    rule:
        name:
            f"estimate_{_name}"
        input:
            FLOW.inputs(_step),
        output:
            FLOW.outputs(_step),
        log:
            FLOW.log(_step),
        resources:
            mem_mb=_megabytes,
            runtime=_minutes,
        params:
            command=FLOW.command(_step),
        shell:
            "{params.command}"


_step = FLOW.steps.EstimatePart(FLOW.plan, "{study}", "{part}")


rule estimate_part:
    input:
        FLOW.inputs(_step),
    output:
        FLOW.outputs(_step),
    log:
        FLOW.log(_step),
    wildcard_constraints:
        study=FLOW.any_study,
        part=r"\d+",
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        command=FLOW.command(_step),
    shell:
        "{params.command}"
