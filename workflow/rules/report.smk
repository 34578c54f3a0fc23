from fiscalflow.pipeline import outcome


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


onsuccess:
    outcome.after_success(PROJECT, [file for job in workflow.dag.jobs for file in job.output])


onerror:
    outcome.after_failure(PROJECT, workflow.scheduler.failed)
