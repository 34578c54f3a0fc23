_step = FLOW.steps.Exhibits(FLOW.plan, "{study}")


rule draw_exhibits:
    input:
        FLOW.inputs(_step),
    output:
        FLOW.outputs(_step),
    log:
        FLOW.log(_step),
    wildcard_constraints:
        study=FLOW.any_study,
    resources:
        mem_mb=700,
        runtime=3,
    params:
        fingerprints=FLOW.fingerprints(_step),
        command=FLOW.command(_step),
    shell:
        "{params.command}"


_file = str(FLOW.layout.study("{study}") / "{kind}" / "{file}")


# Lets one table or figure be a target or an input. With no command, Snakemake leaves the file in place.
rule exhibit:
    input:
        FLOW.maker(FLOW.steps.Exhibits(FLOW.plan, "{study}"), _file),
    output:
        _file,
    wildcard_constraints:
        study=FLOW.any_study,
        kind="tables|figures",
        file=r"[^/]+",
