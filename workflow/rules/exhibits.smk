rule draw_exhibits:
    input:
        LAYOUT.panels("{study}"),
        LAYOUT.study("{study}") / "responses.csv",
        LAYOUT.study("{study}") / "parameters.csv",
        LAYOUT.study("{study}") / "details",
        LAYOUT.run_record("{study}"),
    output:
        directory(LAYOUT.study("{study}") / "tables"),
        directory(LAYOUT.study("{study}") / "figures"),
        LAYOUT.exhibit_list("{study}"),
    log:
        LAYOUT.log("exhibits_{study}"),
    params:
        fingerprints=lambda wildcards: PLAN.exhibit_fingerprints(wildcards.study),
    shell:
        "{RUN[draw_exhibits]} --log {log:q} {wildcards.study}"
