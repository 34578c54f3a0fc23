from datetime import UTC, datetime

from fiscalflow.sources.live import manifest

# Neither is a parameter, because neither makes a download stale.
DOWNLOAD_RUN = datetime.now(UTC).strftime("%Y%m%dT%H%M%S.%fZ")
DOWNLOAD_MODE = (
    "revalidate"
    if workflow.dag_settings.forceall or "download" in workflow.dag_settings.forcerun
    else "missing"
)
downloads_of = lambda study: [str(manifest.manifest_path(PLAN, study))]

if PLAN.data == "live":

    rule download:
        input:
            HISTORY,
        output:
            manifest.manifest_path(PLAN, "{study}"),
        log:
            LAYOUT.log("download_{study}"),
        localrule: True
        params:
            fingerprints=lambda wildcards: manifest.download_fingerprints(PLAN, wildcards.study),
            edition=lambda wildcards: manifest.edition(PLAN, wildcards.study),
        shell:
            "{RUN[download]} --log {log:q} {wildcards.study} {params.edition} {DOWNLOAD_RUN} {DOWNLOAD_MODE}"

    rule raw:
        input:
            [downloads_of(name) for name in STUDIES],
        localrule: True
