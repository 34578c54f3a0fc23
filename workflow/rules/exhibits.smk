rule draw_exhibits:
    input:
        LAYOUT.panels("{study}"),
        LAYOUT.study("{study}") / "responses.csv",
        LAYOUT.study("{study}") / "parameters.csv",
        LAYOUT.study("{study}") / "details",
        LAYOUT.run_record("{study}"),
    output:
        report(
            directory(LAYOUT.study("{study}") / "tables"),
            patterns=["{exhibit}.csv"],
            caption="../report/exhibit.rst",
            category="{study}",
            subcategory="Tables",
            labels={"exhibit": "{exhibit}"},
        ),
        report(
            directory(LAYOUT.study("{study}") / "figures"),
            patterns=["{exhibit}.png"],
            caption="../report/exhibit.rst",
            category="{study}",
            subcategory="Figures",
            labels={"exhibit": "{exhibit}"},
        ),
        LAYOUT.exhibit_list("{study}"),
    log:
        LAYOUT.log("exhibits_{study}"),
    params:
        fingerprints=lambda wildcards: PLAN.exhibit_fingerprints(wildcards.study),
    shell:
        "{RUN[draw_exhibits]} --log {log:q} {wildcards.study}"
