rule assemble_report:
    input:
        [LAYOUT.exhibit_list(name) for name in STUDIES],
        [LAYOUT.study(name) / kind for name in STUDIES for kind in ("tables", "figures")],
        [LAYOUT.series(name) for name in STUDIES],
    output:
        LAYOUT.report,
        LAYOUT.scorecard,
        LAYOUT.workbook,
    log:
        LAYOUT.log("report"),
    params:
        fingerprints=lambda wildcards: PLAN.report_fingerprints(),
    shell:
        "{RUN[assemble_report]} --log {log:q}"
