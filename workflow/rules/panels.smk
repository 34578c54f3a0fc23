checkpoint build_panels:
    input:
        LAYOUT.series("{study}"),
    output:
        LAYOUT.panels("{study}"),
    log:
        LAYOUT.log("panels_{study}"),
    localrule: True
    params:
        fingerprints=lambda wildcards: PLAN.panel_fingerprints(wildcards.study),
    shell:
        "{RUN[build_panels]} --log {log:q} {wildcards.study}"
