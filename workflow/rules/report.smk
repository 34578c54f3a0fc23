report: "../report/workflow.rst"


rule assemble_report:
    input:
        [LAYOUT.study_results(name) for name in STUDIES],
        [LAYOUT.series(name) for name in STUDIES],
    output:
        report(LAYOUT.report, category="Overview", labels={"file": "Report"}),
        report(LAYOUT.scorecard, category="Overview", labels={"file": "Scorecard"}),
        report(LAYOUT.workbook, category="Overview", labels={"file": "All tables"}),
    log:
        LAYOUT.log("report"),
    params:
        fingerprints=lambda wildcards: PLAN.report_fingerprints(),
    shell:
        "{RUN[assemble_report]} --log {log:q}"


rule assemble_page:
    input:
        LAYOUT.study_results("{study}"),
        LAYOUT.series("{study}"),
    output:
        LAYOUT.study_page("{study}"),
    log:
        LAYOUT.log("page_{study}"),
    localrule: True
    params:
        fingerprints=lambda wildcards: PLAN.report_fingerprints(),
    shell:
        "{RUN[assemble_report]} --log {log:q} {wildcards.study}"


rule recheck:
    output:
        THIS_RUN.mark,
    localrule: True
    shell:
        "touch {output:q}"


onsuccess:
    THIS_RUN.on_success()


onerror:
    THIS_RUN.on_error()
