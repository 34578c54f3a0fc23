rule estimate_part:
    input:
        LAYOUT.panels("{study}"),
    output:
        LAYOUT.part("{study}", "{part}"),
    log:
        LAYOUT.log("estimate_{study}_part_{part}"),
    params:
        fingerprints=lambda wildcards: PLAN.estimate_fingerprints(wildcards.study),
        parts=lambda wildcards: PROJECT.study(wildcards.study).settings.jobs,
    shell:
        "{RUN[estimate]} --log {log:q} {wildcards.study} {wildcards.part}"


for name in PROJECT.study_files:
    parts = PROJECT.study(name).settings.jobs

    rule:
        name:
            f"estimate_{name}"
        input:
            LAYOUT.panels(name),
            [LAYOUT.part(name, part) for part in range(parts) if parts > 1],
        output:
            LAYOUT.study(name) / "responses.csv",
            LAYOUT.study(name) / "parameters.csv",
            directory(LAYOUT.study(name) / "details"),
            LAYOUT.run_record(name),
        log:
            LAYOUT.log(f"estimate_{name}"),
        params:
            study=name,
            fingerprints=lambda wildcards, name=name: PLAN.estimate_fingerprints(name),
        shell:
            "{RUN[estimate]} --log {log:q} {params.study}"

    rule:
        name:
            name
        input:
            lambda wildcards, name=name: THIS_RUN.ask_for(name),
            study_targets(name),
            once_panels_are_built([name], [LAYOUT.study_page(name)]),
