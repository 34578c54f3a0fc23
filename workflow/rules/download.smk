from datetime import UTC, datetime

from fiscalflow.pipeline import manifest

# Not a parameter, because it does not make a download stale.
DOWNLOAD_RUN = datetime.now(UTC).strftime("%Y%m%dT%H%M%S.%fZ")
downloads_of = lambda study: [str(LAYOUT.manifest(study))]

if PLAN.data == "live":

    rule download:
        input:
            HISTORY,
        output:
            LAYOUT.manifest("{study}"),
        log:
            LAYOUT.log("download_{study}"),
        localrule: True
        params:
            fingerprints=lambda wildcards: manifest.download_fingerprints(PLAN, wildcards.study),
            edition=lambda wildcards: manifest.edition(PLAN, wildcards.study),
        shell:
            "{RUN[download]} --log {log:q} {wildcards.study} {params.edition} {DOWNLOAD_RUN}"

    rule raw:
        input:
            [downloads_of(name) for name in STUDIES],
        localrule: True
