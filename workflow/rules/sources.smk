if PLAN.data == "demo":

    rule simulate_demo:
        input:
            HISTORY,
        output:
            directory(LAYOUT.stored_archive),
        log:
            LAYOUT.log("simulate_demo"),
        localrule: True
        params:
            fingerprints=lambda wildcards: PLAN.demo_fingerprints(),
        shell:
            "{RUN[simulate_demo]} --log {log:q}"


rule build_series:
    input:
        HISTORY,
        raw_inputs,
        lambda wildcards: PLAN.derived_files(wildcards.study),
    output:
        LAYOUT.series("{study}"),
    log:
        LAYOUT.log("series_{study}"),
    localrule: True
    params:
        fingerprints=lambda wildcards: PLAN.series_fingerprints(wildcards.study),
    shell:
        "{RUN[build_series]} --log {log:q} {wildcards.study}"
